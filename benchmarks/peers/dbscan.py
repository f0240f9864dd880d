"""Clusters points in x and y with scikit-learn's DBSCAN, and prints the median processor time in milliseconds.

Usage: dbscan.py POINTS RADIUS LEAST_POINTS RUNS [LABELS]

POINTS holds float32 x and y for each point. LABELS receives two int32 for each: its cluster or -1, and 1 if it is core.
"""

import statistics
import sys
import time

import numpy as np
from sklearn.cluster import DBSCAN
from threadpoolctl import threadpool_limits

path, radius, least_points, runs, *labels_path = sys.argv[1:]
points = np.fromfile(path, np.float32).reshape(-1, 2).astype(np.float64)
times = []
with threadpool_limits(1):
    for _ in range(int(runs)):
        start = time.process_time()
        found = DBSCAN(eps=float(radius), min_samples=int(least_points), n_jobs=1).fit(points)
        times.append(time.process_time() - start)

print(1000 * statistics.median(times))
if labels_path:
    core = np.zeros(len(points))
    core[found.core_sample_indices_] = 1
    np.column_stack([found.labels_, core]).astype(np.int32).tofile(labels_path[0])
