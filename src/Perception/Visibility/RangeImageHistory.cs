using Tiller.Core.Messages;
using Tiller.Perception.Buffers;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;

namespace Tiller.Perception.Visibility;

/// <summary>The range images of the latest scans. The oldest one's buffers are reused for each new scan.</summary>
/// <param name="duration">For how many seconds an image is kept.</param>
internal sealed class RangeImageHistory(double duration, Func<RangeImage> createImage)
{
    /// <summary>Enough for one tracking window at 50 scans a second.</summary>
    private const int Capacity = 32;

    /// <summary>
    /// In m/s. Below this speed, successive scans are taken to send their beams along the same paths.
    /// </summary>
    private const double SameBeamsSpeed = 0.03;

    private readonly List<RangeImage> images = [];
    private readonly ScratchBuffer<float> ranges = new();
    private readonly ScratchBuffer<float> bearings = new();

    public RangeImage Newest => images[^1];

    /// <summary>The one before the newest, or the newest if there is no other.</summary>
    public RangeImage Previous => images[Math.Max(0, images.Count - 2)];

    /// <summary>Since when the sensor has not moved; infinite while it moves.</summary>
    public double StationarySince { get; private set; } = double.PositiveInfinity;

    /// <param name="sweep">In the sensor's frame.</param>
    public RangeImage Add(Sweep sweep, MotionCompensator motion)
    {
        var oldestHasExpired = images.Count > 0 && motion.Time - images[0].Time > duration;
        var image = oldestHasExpired || images.Count == Capacity ? images[0] : createImage();
        images.Remove(image);
        images.Add(image);

        Polar.Convert(sweep.X, sweep.Y, ranges.Resize(sweep.Count), bearings.Resize(sweep.Count));
        image.Record(sweep, ranges.Span, bearings.Span, motion);

        var isStationary = Math.Abs(motion.Speed) < SameBeamsSpeed;
        StationarySince = isStationary ? Math.Min(StationarySince, motion.Time) : double.PositiveInfinity;
        return image;
    }

    /// <summary>The scan that was in progress at that time, or the nearest one that is kept.</summary>
    public RangeImage At(double time) => images.Find(image => image.Time >= time) ?? Newest;

    public void Clear()
    {
        images.Clear();
        StationarySince = double.PositiveInfinity;
    }
}
