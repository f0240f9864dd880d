using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Reading;

/// <summary>
/// Decides between two readings of three columns without names: "label, x, y" and "x, y, another value". A label is an
/// index, a time or a distance along the route.
/// </summary>
internal sealed class LeadingColumn(TextTable table, ColumnSample first, ColumnSample second, ColumnSample third)
{
    /// <summary>A column that changes by less than this share of another may be the height of a road.</summary>
    private const double MaxHeightShare = 0.15;

    /// <summary>The same for a height in front of x and y. It is stricter, since that order is rare.</summary>
    private const double MaxLeadingHeightShare = 0.1;

    /// <summary>A turn between two steps above this many radians is a reversal.</summary>
    private const double ReversalTurn = 2;

    /// <summary>At most one step in this many is a reversal of a path, or a change of a mission number.</summary>
    private const int StepsPerException = 5;

    /// <summary>A column that only rises or only falls varies by its range. This factor allows for rounding.</summary>
    private const double MonotonicTolerance = 1.001;

    /// <summary>Seconds of Unix time in 2001.</summary>
    private const double MinUnixTime = 1e9;

    /// <summary>No map coordinate in metres is this large.</summary>
    private const double MaxCoordinate = 1e8;

    /// <summary>
    /// The share by which a step of a distance column may differ from the step of x and y, for rounding.
    /// </summary>
    private const double DistanceTolerance = 0.005;

    /// <summary>
    /// A value above this many metres belongs to a map grid. A route generated along x is near the origin.
    /// </summary>
    private const double MinGridCoordinate = 1000;

    /// <summary>With fewer steps, a column that changes little is no sign of a height.</summary>
    private const int MinStepsForHeight = 20;

    // A value that is above this many metres, and this many times the first column, is more like y than like a height.
    private const double MaxLikelyHeight = 100;
    private const double MaxHeightRatio = 10;

    /// <summary>The mean step of a clock is within one part in this many of a usual period.</summary>
    private const double ClockPrecision = 200;

    /// <summary>The usual periods of a logger, in seconds.</summary>
    private static readonly double[] ClockPeriods = [0.01, 0.02, 0.05, 0.1, 0.2];

    /// <summary>The steps of the route if the second and third column are x and y.</summary>
    private readonly Vec2[] steps = [.. second.Steps.Zip(third.Steps, (x, y) => new Vec2(x, y))];

    private bool OthersVary => second.Varies && third.Varies;

    public static BadInputException Ambiguous(TextTable table, string readings, string columns)
    {
        var choices = columns == "x,y" ? "\"x,y\"" : $"\"{columns}\" or \"x,y\"";
        return table.Fault(
            table.FirstRow,
            $"{table.Quote(table.FirstRow)} is ambiguous: it may be {readings}. "
                + $"Add a header line, or set {ColumnLayout.Setting} to {choices}."
        );
    }

    /// <summary>Whether the first column is a label. It throws if both readings make sense.</summary>
    public bool IsLabel()
    {
        if (AreDegrees(first, second))
        {
            return false;
        }

        var othersArePath = OthersArePath();
        var othersAreDegrees = othersArePath && OthersVary && AreDegrees(second, third);
        var isClockOrConstant = first.RisesLikeClock || first.Range == 0;
        if (IsUnixTime() || IsDistanceAlongRoute() || (othersAreDegrees && isClockOrConstant))
        {
            return true;
        }

        if (first.IsCounter)
        {
            return IsIndex(othersArePath);
        }

        if (othersArePath && OthersVary && !ThirdIsCode())
        {
            if (othersAreDegrees || MayBeTime())
            {
                throw Ambiguous(table, "a time, x and y, or x, y and a third value", "time,x,y");
            }

            if (MayBeHeight())
            {
                throw Ambiguous(table, "a height, x and y, or x, y and a third value", "z,x,y");
            }
        }

        return false;
    }

    /// <summary>
    /// A route in metres may lie within one metre of an axis. One in degrees is hardly ever that near zero.
    /// </summary>
    private static bool AreDegrees(ColumnSample a, ColumnSample b) =>
        Math.Min(Math.Abs(a.Values[^1]), Math.Abs(b.Values[^1])) > 1
        && GeodeticPoints.LookLikeDegrees(a.Values.Zip(b.Values, (x, y) => new Vec2(x, y)));

    private bool OthersArePath()
    {
        var moves = steps.Where(step => step != default).ToArray();
        if (moves.Length == 0)
        {
            return false;
        }

        if (!third.Varies)
        {
            return second.TotalVariation <= second.Range * MonotonicTolerance;
        }

        var reversals = moves.Zip(moves.Skip(1), Polyline.Turn).Count(turn => Math.Abs(turn) > ReversalTurn);
        return reversals <= moves.Length / StepsPerException;
    }

    private bool IsUnixTime() =>
        first.IsRising && first.Values[0] > MinUnixTime && Math.Abs(second.Values[0]) < MaxCoordinate;

    private bool IsDistanceAlongRoute()
    {
        static bool Matches(double distance, Vec2 step) =>
            Math.Abs(distance - step.Length) <= DistanceTolerance * distance;

        var neitherIsLevel = Math.Min(second.Range, third.Range) > MaxHeightShare * Math.Max(second.Range, third.Range);
        return first.IsRising && neitherIsLevel && first.Steps.Zip(steps, Matches).All(matches => matches);
    }

    /// <summary>
    /// A mission number stays the same for long stretches and a row number counts, while a coordinate moves with the
    /// other coordinate.
    /// </summary>
    private bool ThirdIsCode()
    {
        var isMissionNumber = third.Steps.Count(step => step != 0) <= steps.Length / StepsPerException;
        var isRowNumber = third.IsCounter && !first.IsCounter;
        return third.IsInteger && !second.IsInteger && (isMissionNumber || isRowNumber);
    }

    /// <summary>
    /// A column that counts is an index, unless the route was generated with a point at every metre of x.
    /// </summary>
    private bool IsIndex(bool othersArePath)
    {
        var othersAreOnGrid = Math.Max(Math.Abs(second.Values[0]), Math.Abs(third.Values[0])) > MinGridCoordinate;
        var othersMayBeYAndHeight =
            third.Range < MaxHeightShare * second.Range && steps.Length >= MinStepsForHeight && !second.IsSteady;
        var othersLookLikeXAndY = othersArePath && !othersMayBeYAndHeight;
        if (OthersVary && !ThirdIsCode() && (othersAreOnGrid || othersLookLikeXAndY))
        {
            return true;
        }

        if (OthersVary || othersLookLikeXAndY)
        {
            throw Ambiguous(table, "an index, x and y, or x, y and a third value", "index,x,y");
        }

        return false;
    }

    private bool ThirdIsLevel() => third.Range < MaxHeightShare * Math.Max(first.Range, second.Range);

    private bool MayBeTime()
    {
        var meanStep = first.Range / first.Steps.Length;
        var hasUsualPeriod =
            first.Range < second.Range
            && Array.Exists(ClockPeriods, period => Math.Abs(meanStep - period) < period / ClockPrecision);
        var isUnlikeSecond = (first.IsInteger && !second.IsInteger) || (first.Values[0] == 0 && second.Values[0] != 0);
        return (first.IsRising && isUnlikeSecond) || (first.RisesLikeClock && (!ThirdIsLevel() || hasUsualPeriod));
    }

    private bool MayBeHeight()
    {
        var thirdIsTime = third.IsRising && third.Values[0] is (>= 0 and < 1) or > MinUnixTime;
        if (thirdIsTime && first.Varies)
        {
            return false;
        }

        var likelyHeight = Math.Max(MaxLikelyHeight, MaxHeightRatio * Math.Abs(first.Values[0]));
        var thirdIsTooLargeForHeight = first.Range < third.Range && Math.Abs(third.Values[0]) > likelyHeight;
        var firstIsLevel = first.Range < MaxLeadingHeightShare * second.Range;
        return firstIsLevel && (!ThirdIsLevel() || thirdIsTooLargeForHeight);
    }
}
