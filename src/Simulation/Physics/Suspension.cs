using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Landscape;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Physics;

/// <summary>How the body lies on the ground under its wheels: rigidly, or on damped springs.</summary>
internal sealed class Suspension
{
    /// <summary>In rad/s: 1.4 Hz, as a passenger car's.</summary>
    private const double NaturalFrequency = 1.4 * Math.Tau;

    private const double DampingRatio = 0.3;

    /// <summary>Radians for each m/s²: 4.5° of roll for each g.</summary>
    private const double RollGradient = 0.008;

    /// <summary>Radians for each m/s²: 3° of dive for each g.</summary>
    private const double PitchGradient = 0.0055;

    /// <summary>The distance between the left and right wheels, as a share of the body's width.</summary>
    private const double TrackShare = 0.85;

    private readonly VehicleSpec spec;
    private readonly Terrain terrain;
    private readonly bool isSprung;
    private Attitude rate;

    public Suspension(VehicleSpec spec, Terrain terrain, bool isSprung, Pose start)
    {
        this.spec = spec;
        this.terrain = terrain;
        this.isSprung = isSprung;
        Ground = GroundUnder(start);
        Body = Ground;
    }

    /// <summary>The plane through the wheels' contact points.</summary>
    public Attitude Ground { get; private set; }

    public Attitude Body { get; private set; }

    /// <param name="pose">Where the car is now.</param>
    /// <param name="acceleration">Forward and to the left.</param>
    /// <param name="seconds">Since the last step.</param>
    public void Step(Pose pose, Vec2 acceleration, double seconds)
    {
        var previous = Ground;
        Ground = GroundUnder(pose);
        if (!isSprung)
        {
            Body = Ground;
            return;
        }

        // The body pitches about its middle, so the rear rises as the nose dives.
        var dive = -PitchGradient * acceleration.X;
        var settled = Ground + new Attitude(dive * spec.Wheelbase / 2, RollGradient * acceleration.Y, dive);
        var groundRate = (Ground - previous) * (1 / seconds);
        var spring = (settled - Body) * (NaturalFrequency * NaturalFrequency);
        var damper = (groundRate - rate) * (2 * DampingRatio * NaturalFrequency);
        rate += (spring + damper) * seconds;
        Body += rate * seconds;
    }

    private Attitude GroundUnder(Pose pose)
    {
        if (terrain.IsFlat)
        {
            return default;
        }

        var track = TrackShare * spec.Width;
        var forward = Vec2.Toward(pose.Yaw);
        var toLeft = forward.Left * (track / 2);
        var frontAxle = pose.Position + forward * spec.Wheelbase;
        var rearLeft = terrain.HeightAt(pose.Position + toLeft);
        var rearRight = terrain.HeightAt(pose.Position - toLeft);
        var frontLeft = terrain.HeightAt(frontAxle + toLeft);
        var frontRight = terrain.HeightAt(frontAxle - toLeft);
        var rear = (rearLeft + rearRight) / 2;
        var front = (frontLeft + frontRight) / 2;
        var leftOverRight = (rearLeft + frontLeft - rearRight - frontRight) / 2;
        return new(rear, Math.Atan2(leftOverRight, track), Math.Atan2(rear - front, spec.Wheelbase));
    }
}
