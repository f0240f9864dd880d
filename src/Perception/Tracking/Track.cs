using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// One object over its latest detections. Its velocity is a finite difference over a long and a short sliding window.
/// It stays exactly zero until there is evidence of motion, from <see cref="SteadyMotionCheck"/> and
/// <see cref="FreeSpaceCheck"/>.
/// </summary>
internal sealed class Track(int id, Detection first)
{
    /// <summary>In seconds: five intervals at 10 Hz. A steady velocity is measured over this time.</summary>
    public const double LongWindow = 0.55;

    /// <summary>In seconds: two intervals at 10 Hz. Over less time, noise would look like speed.</summary>
    private const double ShortWindow = 0.17;

    /// <summary>A window needs a detection between its ends, to test that the motion is steady.</summary>
    private const int MinWindowDetections = 3;

    /// <summary>In m/s. A static object must exceed this speed to become a moving one.</summary>
    private const double StartSpeed = 0.5;

    /// <summary>In m/s. The same in the short window, which is noisier.</summary>
    private const double ShortWindowStartSpeed = 1;

    /// <summary>In m/s. Below it a moving object is static again. The gap to the start speed is hysteresis.</summary>
    private const double StopSpeed = 0.3;

    /// <summary>The lower limit of acceleration applies while less than this share of the width is visible.</summary>
    private const double MostlyVisibleShare = 0.85;

    /// <summary>
    /// With less than this share of its width visible, a moving object keeps the velocity that it had.
    /// </summary>
    private const double MinMeasurableShare = 0.5;

    /// <summary>In seconds. How long evidence of motion, of standing, or of the object's width stays valid.</summary>
    private const double EvidenceLifetime = 1;

    /// <summary>The seconds of coasting that each second with evidence of motion allows.</summary>
    private const double CoastTimePerEvidenceTime = 4.5;

    /// <summary>In seconds. A moving object's detections are not compared across a longer gap.</summary>
    private const double MaxMovingGap = 0.45;

    /// <summary>
    /// In seconds. The same for a static object, whose outline may have changed while it was not seen.
    /// </summary>
    private const double MaxStaticGap = MaxMovingGap / 2;

    /// <summary>In metres. A beam's trace slides no farther than this over a car's roof.</summary>
    private const double MaxRoofLength = 5.5;

    /// <summary>In metres. A beam this near to an object's top may be on its top face.</summary>
    private const double TopFaceMargin = 0.04;

    /// <summary>In metres. A dog is lower than this.</summary>
    private const double MaxAnimalHeight = 0.9;

    /// <summary>A jump of the pose stays in the short window for two scans, so three in a row are motion.</summary>
    private const int MinUnsteadyScans = 3;

    /// <summary>The object has gone if more than this share of its predicted points are seen to be empty.</summary>
    private const double GoneShare = 0.5;

    private readonly List<Detection> history = [first];
    private readonly VelocityBlender blender = new();
    private readonly MotionConfirmation confirmation = new();
    private readonly StartOfMotionCheck startOfMotion = new();
    private readonly VehicleBoxEstimator boxEstimator = new();

    /// <summary>In metres. How far it has gone without a break while it looked like a distant lead vehicle.</summary>
    private double distanceAsLeadVehicle;

    private double lastStaticTime = double.NegativeInfinity;

    private bool hadVelocity;

    /// <summary>In how many consecutive scans it has violated free space without moving steadily.</summary>
    private int unsteadyScans;

    public int Id => id;

    /// <summary>The ids of its convex pieces while it moves.</summary>
    public List<int> PieceIds { get; init; } = [id];

    public Detection First { get; } = first;

    /// <summary>The start of the long window.</summary>
    public Detection Oldest => history[0];

    public Detection Latest => history[^1];

    /// <summary>The latest detection, or the last one from before an occlusion began to hide the object.</summary>
    public Detection LastUnoccluded { get; private set; } = first;

    /// <summary>At the latest detection: a moving vehicle's whole box, or else the hull of what was visible.</summary>
    public Vec2[] Outline { get; private set; } = first.Hull;

    /// <summary>Of that outline, in the map frame.</summary>
    public Bounds Bounds { get; private set; } = first.Bounds;

    /// <inheritdoc cref="VehicleBoxEstimator.Box"/>
    public OrientedBox? VehicleBox => boxEstimator.Box;

    /// <summary>In m/s, in the map frame. Exactly zero unless it is known to move.</summary>
    public Vec2 Velocity { get; set; }

    public bool IsMoving => Velocity != default;

    /// <summary>It has been seen for long enough to be measured, and its outline stays in place.</summary>
    public bool IsStatic { get; private set; }

    /// <summary>It was seen in more than one scan, so it is not noise.</summary>
    public bool IsConfirmed { get; set; }

    /// <summary>The greatest height at which it has been hit, in metres.</summary>
    public double Top { get; set; } = first.Top;

    public double FirstSeen { get; init; }

    /// <summary>The capture time of the last scan that showed it.</summary>
    public double LastSeen { get; set; }

    /// <summary>
    /// When it was last seen to move; null until <see cref="MotionConfirmation"/> has confirmed that.
    /// </summary>
    public double? LastMoved { get; set; }

    /// <summary>It has had a velocity, however briefly.</summary>
    public bool MayHaveMoved => hadVelocity || IsMoving || LastMoved is not null;

    /// <summary>It was recently measured to be static, and has never moved.</summary>
    public bool WasStatic => !MayHaveMoved && Latest.Time - lastStaticTime < EvidenceLifetime;

    /// <summary>When there last was evidence of motion.</summary>
    public double LastEvidenceTime { get; set; } = double.NegativeInfinity;

    /// <summary>For how many seconds in total there has been evidence of motion.</summary>
    public double EvidenceDuration { get; set; }

    /// <summary>
    /// For how many seconds its velocity is kept without new evidence. It is short at first, as one scan may be wrong.
    /// </summary>
    public double MaxCoastTime => CoastTimePerEvidenceTime * EvidenceDuration;

    /// <summary>There is enough evidence of motion to clear the occupancy cells along its path.</summary>
    public bool IsSurelyMoving => IsMoving && EvidenceDuration > ShortWindow;

    /// <summary>How far it is predicted to have moved from its latest detection by that time.</summary>
    public Vec2 DisplacementAt(double time) => Velocity * (time - Latest.Time);

    /// <summary>The centre of its latest detection, predicted to that time.</summary>
    public Vec2 CentreAt(double time) => Latest.Bounds.Centre + DisplacementAt(time);

    public void Update(Detection detection, RangeImageHistory images, OccupancyGrid occupancy)
    {
        var interval = detection.Time - Latest.Time;
        IsConfirmed = true;
        LastSeen = images.Newest.Time;
        AddToHistory(detection, interval);

        var keepsVelocity =
            IsMoving && (IsPassingUnderBeams(images.Newest) || IsOccludedToLessThan(MinMeasurableShare, Oldest));
        if (!keepsVelocity)
        {
            MeasureVelocity(images, occupancy, interval);
        }

        var keepsEarlierOutline =
            IsMoving
            && IsOccludedToLessThan(1, LastUnoccluded)
            && detection.Time - LastUnoccluded.Time < EvidenceLifetime;
        if (!keepsEarlierOutline)
        {
            LastUnoccluded = detection;
        }

        Top = Math.Max(Top, detection.Top);
        var hasRecentEvidence = LastSeen - LastEvidenceTime <= Math.Min(EvidenceLifetime, MaxCoastTime);
        if (!hasRecentEvidence)
        {
            Velocity = default;
        }

        if (IsMoving)
        {
            hadVelocity = true;
            if (LastMoved is not null || confirmation.IsConfirmed(detection, Velocity))
            {
                LastMoved = LastSeen;
            }

            boxEstimator.Update(detection, Velocity, images.Newest);
        }
        else
        {
            boxEstimator.Reset();
            blender.Reset();
            confirmation.Reset();
        }

        Outline = VehicleBox?.Corners() ?? detection.Hull;
        Bounds = VehicleBox is null ? detection.Bounds : Bounds.Of(Outline);
    }

    /// <summary>Whether most of its predicted position is seen to be empty.</summary>
    public bool IsGone(RangeImage image)
    {
        var displacement = DisplacementAt(image.Time);
        var bottom = Latest.Bottom - LidarResolution.Height;
        var emptyShare = Latest.ShareOfPoints(point =>
        {
            var top = point.Top - LidarResolution.TopMargin;
            return image.EvidenceAt(point.Position + displacement, bottom, top) == Evidence.Empty;
        });
        return emptyShare > GoneShare;
    }

    private void AddToHistory(Detection detection, double interval)
    {
        if (interval > (IsMoving ? MaxMovingGap : MaxStaticGap))
        {
            history.Clear();
            if (IsMoving)
            {
                // It was found again where it was predicted, and the window needs time to fill.
                LastEvidenceTime = LastSeen;
            }
        }

        history.Add(detection);
        while (history.Count > MinWindowDetections && detection.Time - history[0].Time > LongWindow)
        {
            history.RemoveAt(0);
        }
    }

    /// <summary>Only the lowest beam hits it, on its top. That trace stays in place however the object moves.</summary>
    private bool IsPassingUnderBeams(RangeImage image) =>
        Latest.Top - Latest.Bottom < 2 * TopFaceMargin
        && Latest.Top < Top + TopFaceMargin
        && image.LowestVisibleHeight(Latest.Bounds.Centre) > Top - LidarResolution.Height;

    /// <summary>It is partly occluded, and shows less than that share of its width in an earlier detection.</summary>
    private bool IsOccludedToLessThan(double share, Detection earlier) =>
        Latest.IsPartlyOccluded && Latest.Width < share * earlier.Width;

    private void MeasureVelocity(RangeImageHistory images, OccupancyGrid occupancy, double interval)
    {
        var shortStart = ShortWindowStart();
        if (shortStart < 0)
        {
            return;
        }

        ReadOnlySpan<Detection> longWindow = CollectionsMarshal.AsSpan(history);
        var shortWindow = longWindow[shortStart..];
        var windowsDiffer = shortStart > 0;
        var longVelocity = VelocityOver(longWindow);
        var shortVelocity = windowsDiffer ? VelocityOver(shortWindow) : longVelocity;
        IsStatic = !IsMoving && Math.Min(longVelocity.Length, shortVelocity.Length) < StartSpeed;
        if (IsStatic)
        {
            lastStaticTime = Latest.Time;
        }

        var startSpeed = windowsDiffer ? StartSpeed : ShortWindowStartSpeed;
        var isSteady = MovesSteadily(longWindow, longVelocity, minSpeed: IsMoving ? StopSpeed : startSpeed);
        var mayBeLeadVehicle = isSteady && ScanArtefacts.MayBeLeadVehicle(Latest, IsMoving);
        distanceAsLeadVehicle = mayBeLeadVehicle ? distanceAsLeadVehicle + longVelocity.Length * interval : 0;

        var hasEvidence =
            isSteady && (IsLeadVehicle(longVelocity) || ViolatesFreeSpace(longWindow, longVelocity, images));
        var onlyInShortWindow =
            !hasEvidence
            && windowsDiffer
            && MovesSteadily(shortWindow, shortVelocity, ShortWindowStartSpeed)
            && ViolatesFreeSpace(shortWindow, shortVelocity, images);
        hasEvidence |= onlyInShortWindow;

        var isUnsteady =
            !hasEvidence
            && MovesUnsteadily(longWindow, longVelocity, shortVelocity, images)
            && (IsMoving || !RoadsideArtefacts.Explain(longWindow, longVelocity, images, occupancy, id));
        unsteadyScans = isUnsteady ? unsteadyScans + 1 : 0;
        if (!IsMoving)
        {
            var window = onlyInShortWindow ? shortWindow : longWindow;
            var velocity = onlyInShortWindow ? shortVelocity : longVelocity;
            hasEvidence = hasEvidence && !RoadsideArtefacts.Explain(window, velocity, images, occupancy, id);
            if (LastMoved is null)
            {
                hasEvidence = startOfMotion.Accepts(hasEvidence, window[0], Latest, occupancy);
            }
        }

        if (hasEvidence && onlyInShortWindow && !IsMoving)
        {
            // It has just started to move, so the earlier detections would only lower its speed.
            longVelocity = shortVelocity;
            history.RemoveRange(0, shortStart);
        }

        hasEvidence |= unsteadyScans >= MinUnsteadyScans;
        if (hasEvidence)
        {
            EvidenceDuration += Math.Clamp(interval, 0, ShortWindow);
            LastEvidenceTime = LastSeen;
            confirmation.AddEvidence(Oldest);
        }

        if (hasEvidence || IsMoving)
        {
            var velocity = LimitAcceleration(blender.Update(longVelocity, shortVelocity, Latest), interval);
            Velocity = velocity.Length > StopSpeed ? velocity : default;
            IsStatic = false;
        }
    }

    /// <returns>An index into the history; negative if the history is still too short.</returns>
    private int ShortWindowStart()
    {
        var start = history.Count - MinWindowDetections;
        while (start >= 0 && Latest.Time - history[start].Time < ShortWindow)
        {
            start--;
        }

        return start;
    }

    private bool MovesSteadily(ReadOnlySpan<Detection> window, Vec2 velocity, double minSpeed)
    {
        var displacement = velocity * (window[^1].Time - window[0].Time);
        return velocity.Length > minSpeed && SteadyMotionCheck.IsSteady(window, displacement, Velocity);
    }

    /// <summary>
    /// Close to the car, the beams hit the side of a low animal in some scans and its top in others, so its outline
    /// moves in jerks.
    /// </summary>
    private bool MovesUnsteadily(
        ReadOnlySpan<Detection> window,
        Vec2 longVelocity,
        Vec2 shortVelocity,
        RangeImageHistory images
    )
    {
        var mayBeAnimal =
            !Latest.IsPartlyOccluded
            && Math.Max(Top, Latest.Top) < MaxAnimalHeight
            && Latest.Bounds.Diagonal < DisplacementEstimator.SmallObjectSize;
        return mayBeAnimal
            && longVelocity.Length > StartSpeed
            && shortVelocity.Dot(longVelocity) > StartSpeed * longVelocity.Length
            && ViolatesFreeSpace(window, longVelocity, images);
    }

    /// <summary>The check must pass as measured, and also with each estimate of the map's drift removed.</summary>
    private bool ViolatesFreeSpace(ReadOnlySpan<Detection> window, Vec2 velocity, RangeImageHistory images)
    {
        if (!FreeSpaceCheck.HasMoved(window, images, velocity, WasStatic, drift: default))
        {
            return false;
        }

        // A drift that happens to match its motion must not stop an object whose motion is confirmed.
        if (IsMoving && LastMoved is not null)
        {
            return true;
        }

        var before = window[0].Drift;
        var after = window[^1].Drift;
        var fromCorrections = after.FromCorrections - before.FromCorrections;
        var withStampJitter = after.WithStampJitter - before.WithStampJitter;
        var withCommonMotion = after.WithCommonMotion - before.WithCommonMotion;
        return FreeSpaceCheck.HasMovedDespite(fromCorrections, window, images, velocity, WasStatic)
            && FreeSpaceCheck.HasMovedDespite(withStampJitter, window, images, velocity, WasStatic)
            && FreeSpaceCheck.HasMovedDespite(withCommonMotion, window, images, velocity, WasStatic);
    }

    /// <summary>
    /// It looks like a lead vehicle, and is known to move or has gone too far to be a trace on a roof.
    /// </summary>
    private bool IsLeadVehicle(Vec2 velocity) =>
        distanceAsLeadVehicle > 0
        && (IsSurelyMoving || distanceAsLeadVehicle + velocity.Length * ShortWindow > MaxRoofLength);

    private Vec2 VelocityOver(ReadOnlySpan<Detection> window)
    {
        var duration = window[^1].Time - window[0].Time;
        var measured = DisplacementEstimator.Between(window[0], window[^1], Velocity * duration) / duration;
        return BrokenTraceCheck.Correct(window, measured, Velocity, history);
    }

    private Vec2 LimitAcceleration(Vec2 velocity, double interval)
    {
        var isOccluded = IsOccludedToLessThan(MostlyVisibleShare, LastUnoccluded);
        return IsMoving
            ? AccelerationLimit.Apply(Velocity, velocity, Math.Abs(interval), Latest, isOccluded)
            : velocity;
    }
}
