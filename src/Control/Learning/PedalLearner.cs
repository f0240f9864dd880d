using Tiller.Control.Settings;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Learning;

/// <summary>
/// Learns each pedal's gain and delay, and their dead zone. It compares changes of the acceleration with changes of the
/// pedals, so whatever is steady cancels: drag, wind, and a slope that the IMU misses or invents.
/// </summary>
internal sealed class PedalLearner
{
    /// <summary>The time constant of a sound pedal, in seconds. The guard's stopping distance allows for it.</summary>
    private const double UsualLag = 0.1;

    // A change is the mean of this many of the newest ticks, less the mean of this many before them.
    private const int RecentTicks = 10;
    private const int EarlierTicks = 30;
    private const int WindowTicks = RecentTicks + EarlierTicks;

    /// <summary>Near a standstill the brakes hold the car and do not slow it. In m/s.</summary>
    private const double MinSpeed = 0.2;

    /// <summary>No car changes its speed faster, in m/s². A wheel that locks, or its faulty sensor, does.</summary>
    private const double MaxAcceleration = 15;

    /// <summary>
    /// Smaller changes of the pedals, in m/s², are control's answer to noise and slopes, and would bias the gains.
    /// </summary>
    private const double MinExcitation = 0.4;

    /// <summary>The error of a change of acceleration, in m/s².</summary>
    private const double Sigma = 0.12;

    /// <summary>In samples with a change of the pedals: about five starts and stops.</summary>
    private const double Memory = 200;

    // How far each gain is expected to be from its start.
    private const double ThrottleGainSigma = 0.15;
    private const double BrakeGainSigma = 0.2;

    /// <summary>
    /// In chi-squared. It is low, so that a brake which has not acted yet counts as late, not as absent.
    /// </summary>
    private const double CostPerDelayStep = 0.7;

    // The grid of dead zones, as shares of the travel, and the chi-squared that each step must gain.
    private const double DeadZoneStep = 0.04;
    private const double CostPerDeadZoneStep = 3;

    /// <summary>Drag and a dead zone can delay a start by up to this many seconds.</summary>
    private const double MoveOffTolerance = 0.07;

    private readonly VehicleSpec sheet;
    private readonly Coefficient throttleGain;
    private readonly Coefficient brakeGain;
    private readonly GridAxis deadZone;
    private readonly GridAxis lag = Delays.LagAxis(UsualLag);
    private readonly GridAxis throttleDelay;
    private readonly GridAxis brakeDelay;
    private readonly ModelBank bank;
    private readonly Pedals[] pedals;
    private readonly Pedals withoutDeadZone = new(DeadZone: 0, UsualLag);
    private readonly MoveOffTimer moveOff = new();
    private readonly History speed = new();
    private readonly History gravity = new();
    private readonly History demand = new();
    private readonly double brakeBehindThrottle;

    /// <summary>How far back the slowest model looks, in ticks.</summary>
    private readonly int reach;

    public PedalLearner(VehicleSpec sheet, VehicleResponse start)
    {
        this.sheet = sheet;
        throttleGain = GainFrom(start.ThrottleGain, ThrottleGainSigma);
        brakeGain = GainFrom(start.BrakeGain, BrakeGainSigma);
        deadZone = new(start.PedalDeadZone, DeadZoneStep, 0, CalibrationSettings.MaxDeadZone, CostPerDeadZoneStep);
        throttleDelay = Delays.Axis(start.ThrottleDelay, sheet.Delay, CostPerDelayStep);
        brakeDelay = Delays.Axis(start.BrakeDelay, sheet.Delay, CostPerDelayStep);
        brakeBehindThrottle = start.BrakeDelay - start.ThrottleDelay;
        bank = new(throttleGain, brakeGain, Memory, deadZone, lag, throttleDelay, brakeDelay);
        pedals = [.. deadZone.Values.SelectMany(zone => lag.Values.Select(each => new Pedals(zone, each)))];
        reach = WindowTicks + History.TicksIn(Math.Max(throttleDelay.Values[^1], brakeDelay.Values[^1]));
    }

    /// <summary>
    /// Until the brakes have been tried, the best guess is that they are as much later as the throttle.
    /// </summary>
    private double GuessedBrakeDelay => throttleDelay.Value + brakeBehindThrottle;

    /// <summary>Takes one tick.</summary>
    /// <param name="command">What stood during the tick.</param>
    /// <param name="state">At its end.</param>
    public void Add(Command command, in CarState state)
    {
        foreach (var model in pedals)
        {
            model.Add(command, sheet);
        }

        withoutDeadZone.Add(command, sheet);
        demand.Add(command.Throttle * sheet.MaxAcceleration - command.Brake * sheet.MaxBraking);
        var direction = state.Gear == Gear.Reverse ? -1 : 1;
        var alongGear = direction * state.Speed;
        var isInGear = state.Gear == command.Gear && state.Gear is Gear.Drive or Gear.Reverse;
        if (state.IsManual || !state.HasSpeed || !isInGear)
        {
            speed.Clear();
            moveOff.Cancel();
            return;
        }

        gravity.Add(direction * VehicleModel.Gravity * Math.Sin(state.Pitch));
        TimeMoveOff(alongGear);
        var jumps = speed.Count > 0 && Math.Abs(alongGear - speed[0]) > MaxAcceleration * Tick.Period;
        speed.Add(alongGear);
        if (alongGear < MinSpeed || jumps)
        {
            speed.Clear();
        }
    }

    /// <summary>Forgets the latest ticks, because some are missing.</summary>
    public void Interrupt()
    {
        speed.Clear();
        demand.Clear();
        moveOff.Cancel();
    }

    /// <summary>Takes a sample from the latest ticks, if they show anything.</summary>
    public void Learn()
    {
        if (speed.Count <= WindowTicks || demand.Count < reach || demand.Range(reach) < MinExcitation)
        {
            return;
        }

        var recent = (speed[0] - speed[RecentTicks]) / (RecentTicks * Tick.Period);
        var earlier = (speed[RecentTicks] - speed[WindowTicks]) / (EarlierTicks * Tick.Period);
        var bySlope = ChangeOf(gravity, ticksAgo: 0);

        // Beside a larger change of the brake, any error in that would be put down to the throttle.
        var showsThrottle =
            withoutDeadZone.Throttle.Range(reach) >= Math.Max(MinExcitation, withoutDeadZone.Brake.Range(reach));
        var byThrottle = showsThrottle
            ? 0
            : throttleGain.Value * ChangeOf(withoutDeadZone.Throttle, throttleDelay.Value, UsualLag);
        FillRegressors(showsThrottle);
        brakeDelay.Expected = brakeDelay.IsMeasured ? brakeDelay.Expected : GuessedBrakeDelay;

        // The IMU is on the sprung body, so a quick change of its pitch may not be one of the road.
        bank.Add(recent - earlier - bySlope - byThrottle, double.Hypot(Sigma, bySlope));
    }

    public VehicleResponse AppliedTo(VehicleResponse response) =>
        response with
        {
            ThrottleGain = throttleGain.Value,
            BrakeGain = brakeGain.Value,
            ThrottleDelay = throttleDelay.Value,
            BrakeDelay = brakeDelay.Value,
            PedalDeadZone = deadZone.Value,
        };

    public bool HasMeasured(ResponseFigure figure) =>
        figure switch
        {
            ResponseFigure.ThrottleGain => throttleGain.IsMeasured,
            ResponseFigure.BrakeGain => brakeGain.IsMeasured,
            ResponseFigure.ThrottleDelay => throttleDelay.IsMeasured,
            ResponseFigure.BrakeDelay => brakeDelay.IsMeasured,
            ResponseFigure.PedalDeadZone => deadZone.IsMeasured,
            _ => false,
        };

    private static Coefficient GainFrom(double start, double sigma) =>
        new(start, sigma, CalibrationSettings.MinGain, CalibrationSettings.MaxGain);

    private static double ChangeOf(History signal, int ticksAgo) =>
        signal.Mean(ticksAgo, RecentTicks) - signal.Mean(ticksAgo + RecentTicks, EarlierTicks);

    private static double ChangeOf(History pedal, double delay, double lag) =>
        ChangeOf(pedal, Math.Max(0, Delays.DeadTicks(delay, lag, UsualLag)));

    private void TimeMoveOff(double alongGear)
    {
        var byPedals = throttleGain.Value * withoutDeadZone.Throttle[0] + brakeGain.Value * withoutDeadZone.Brake[0];
        if (moveOff.Add(byPedals + gravity[0], alongGear) is not { } deadTime || throttleDelay.IsMeasured)
        {
            return;
        }

        if (deadTime > throttleDelay.Value + MoveOffTolerance && deadTime < throttleDelay.Values[^1])
        {
            throttleDelay.Suggest(deadTime - MoveOffTolerance / 2);
            if (!brakeDelay.IsMeasured)
            {
                brakeDelay.Suggest(GuessedBrakeDelay);
            }
        }
    }

    private void FillRegressors(bool showsThrottle)
    {
        Span<double> byBrake = stackalloc double[brakeDelay.Values.Length];
        var first = 0;
        foreach (var model in pedals)
        {
            for (var i = 0; i < byBrake.Length; i++)
            {
                byBrake[i] = ChangeOf(model.Brake, brakeDelay.Values[i], model.Lag);
            }

            foreach (var delay in throttleDelay.Values)
            {
                bank.X1.AsSpan(first, byBrake.Length)
                    .Fill(showsThrottle ? ChangeOf(model.Throttle, delay, model.Lag) : 0);
                byBrake.CopyTo(bank.X2.AsSpan(first));
                first += byBrake.Length;
            }
        }
    }

    /// <summary>What the data sheet's pedals would give behind one dead zone and one lag, in m/s².</summary>
    private sealed record Pedals(double DeadZone, double Lag)
    {
        public History Throttle { get; } = new(Lag);

        public History Brake { get; } = new(Lag);

        public void Add(Command command, VehicleSpec sheet)
        {
            Throttle.Add(VehicleModel.PastDeadZone(command.Throttle, DeadZone) * sheet.MaxAcceleration);
            Brake.Add(-VehicleModel.PastDeadZone(command.Brake, DeadZone) * sheet.MaxBraking);
        }
    }
}
