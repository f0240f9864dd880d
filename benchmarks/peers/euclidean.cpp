// Thins points with PCL's voxel grid, clusters them in x and y, and prints the median processor time in milliseconds.
//
// Usage: euclidean POINTS RADIUS LEAST_POINTS RUNS
//
// POINTS holds float32 x and y for each point. Without heights the voxel grid leaves far fewer points, which favours PCL.

#include <pcl/filters/voxel_grid.h>
#include <pcl/point_types.h>
#include <pcl/search/kdtree.h>
#include <pcl/segmentation/extract_clusters.h>

#include <algorithm>
#include <ctime>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

constexpr float VoxelSize = 0.1f;

static std::size_t countClusters(const Cloud::ConstPtr& cloud, double radius, int leastPoints) {
  auto thinned = pcl::make_shared<Cloud>();
  pcl::VoxelGrid<pcl::PointXYZ> grid;
  grid.setLeafSize(VoxelSize, VoxelSize, VoxelSize);
  grid.setInputCloud(cloud);
  grid.filter(*thinned);

  std::vector<pcl::PointIndices> clusters;
  pcl::EuclideanClusterExtraction<pcl::PointXYZ> extraction;
  // Clustering has no use for neighbours in order of distance, and sorting them would slow PCL down.
  extraction.setSearchMethod(pcl::make_shared<pcl::search::KdTree<pcl::PointXYZ>>(false));
  extraction.setClusterTolerance(radius);
  extraction.setMinClusterSize(leastPoints);
  extraction.setInputCloud(thinned);
  extraction.extract(clusters);
  return clusters.size();
}

int main(int argc, char** argv) {
  if (argc < 5) return 2;
  auto cloud = pcl::make_shared<Cloud>();
  std::ifstream file(argv[1], std::ios::binary);
  for (float xy[2]; file.read(reinterpret_cast<char*>(xy), sizeof xy);) {
    cloud->push_back({xy[0], xy[1], 0});
  }

  std::vector<double> times(std::stoi(argv[4]));
  for (auto& time : times) {
    const auto start = std::clock();
    if (countClusters(cloud, std::stod(argv[2]), std::stoi(argv[3])) == 0) {
      std::cerr << "PCL found no clusters in " << argv[1] << '\n';
      return 1;
    }
    time = 1000.0 * (std::clock() - start) / CLOCKS_PER_SEC;
  }

  std::sort(times.begin(), times.end());
  std::cout << times[times.size() / 2] << '\n';
}
