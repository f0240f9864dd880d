using Tiller.Core.Messages;
using Tiller.Perception.Buffers;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Visibility;

/// <summary>The views of the last <see cref="Track.Window"/>, whose buffers are used again and again.</summary>
internal sealed class RangeImageHistory(Func<RangeImage> makeView)
{
    /// <summary>Enough for 50 sweeps a second.</summary>
    private const int Capacity = 32;

    /// <summary>Slower than this, in m/s, the vehicle stands.</summary>
    private const double StillSpeed = 0.03;

    private readonly List<RangeImage> views = [];
    private readonly ScratchBuffer<float> ranges = new(),
        turns = new();

    public RangeImage Newest => views[^1];

    /// <summary>The one before the newest, or the newest if there is no other.</summary>
    public RangeImage Previous => views[Math.Max(0, views.Count - 2)];

    /// <summary>Since when the sensor has stood where it is; infinite while it moves.</summary>
    public double StillSince { get; private set; } = double.PositiveInfinity;

    /// <param name="sweep">In the sensor's frame.</param>
    public RangeImage Add(Sweep sweep, MotionCompensator path)
    {
        var reuse = views.Count == Capacity || (views.Count > 0 && path.Time - views[0].Path.Time > Track.Window);
        var view = reuse ? views[0] : makeView();
        views.Remove(view);
        views.Add(view);
        Polar.Convert(sweep.X, sweep.Y, ranges.Resize(sweep.Count), turns.Resize(sweep.Count));
        view.Record(sweep, ranges.Span, turns.Span, path);
        StillSince = Math.Abs(path.Speed) < StillSpeed ? Math.Min(StillSince, path.Time) : double.PositiveInfinity;
        return view;
    }

    /// <summary>The sweep that was under way at that time, or the oldest one kept.</summary>
    public RangeImage Showing(double time) => views.Find(view => view.Path.Time >= time) ?? Newest;

    public void Clear()
    {
        views.Clear();
        StillSince = double.PositiveInfinity;
    }
}
