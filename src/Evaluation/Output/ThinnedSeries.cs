namespace Tiller.Evaluation.Output;

/// <summary>
/// A drive of any length in bounded memory. Samples fall into equal buckets, each of which keeps its first sample
/// and its extremes; when the buckets run out, neighbours merge. So a plot never loses a peak.
/// </summary>
/// <param name="capacity">An even number of buckets.</param>
internal sealed class ThinnedSeries(int capacity = 4096)
{
    /// <summary>A bucket keeps the sample that ranks lowest by each of these.</summary>
    private static readonly Func<DriveSample, double?>[] Ranks =
    [
        s => s.Time,
        s => s.Speed,
        s => -s.Speed,
        s => s.Steer,
        s => -s.Steer,
        s => s.Error,
        s => -s.Error,
        s => s.Clearance ?? s.Shadow?.PersonBraking - s.Shadow?.Braking,
        s => s.Reason is null ? 1 : 0,
    ];

    private readonly List<DriveSample[]> buckets = [];
    private long samplesPerBucket = 1;
    private long count;
    private DriveSample last;

    public void Add(in DriveSample sample)
    {
        if (count == capacity * samplesPerBucket)
        {
            Halve();
        }

        if (count++ % samplesPerBucket == 0)
        {
            buckets.Add([.. Enumerable.Repeat(sample, Ranks.Length)]);
        }

        for (var rank = 0; rank < Ranks.Length; rank++)
        {
            Offer(buckets[^1], rank, sample);
        }

        last = sample;
    }

    /// <summary>In time order, from the first sample to the last.</summary>
    public DriveSample[] ToArray() =>
        count == 0
            ? []
            : [.. buckets.SelectMany(bucket => bucket).Append(last).DistinctBy(s => s.Time).OrderBy(s => s.Time)];

    private static void Offer(DriveSample[] bucket, int rank, in DriveSample sample)
    {
        static double Known(double? value) =>
            value is { } known && double.IsFinite(known) ? known : double.PositiveInfinity;

        if (Known(Ranks[rank](sample)) < Known(Ranks[rank](bucket[rank])))
        {
            bucket[rank] = sample;
        }
    }

    private void Halve()
    {
        for (var i = 0; i < capacity / 2; i++)
        {
            buckets[i] = buckets[2 * i];
            for (var rank = 0; rank < Ranks.Length; rank++)
            {
                Offer(buckets[i], rank, buckets[2 * i + 1][rank]);
            }
        }

        buckets.RemoveRange(capacity / 2, capacity / 2);
        samplesPerBucket *= 2;
    }
}
