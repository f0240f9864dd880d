using Tiller.Vehicles.Links;

namespace Tiller.Host.Linking;

/// <param name="Agrees">
/// A command to the left turned the reported angle to the left; null if the wheels did not move.
/// </param>
/// <param name="Scale">The reported angle over the commanded one.</param>
internal sealed record SteeringFinding(bool? Agrees, double Scale, string Advice);

/// <summary>
/// Measures the steering's sign and scale: it turns the wheels to the left and back, with the brake on.
/// </summary>
internal static class SteeringCheck
{
    /// <summary>Radians to the left: well within any vehicle's maximum steering angle.</summary>
    private const double TestAngle = 0.15;

    /// <summary>In m/s. The wheels of a vehicle that moves are left alone.</summary>
    private const double MaxSpeed = 0.1;

    /// <summary>Wheels that turn by less than this share of the test angle have not followed the command.</summary>
    private const double MinScale = 0.3;

    /// <summary>
    /// Each angle is held for 0.6 s: long enough for the wheels to get there, and too short for the link to adapt its
    /// scale much.
    /// </summary>
    private const int CommandsPerAngle = 30;

    private static readonly TimeSpan CommandPeriod = TimeSpan.FromMilliseconds(20);

    public static async Task<SteeringFinding> Run(VehicleLink link)
    {
        if (link.Wheels is not { Speed: > -MaxSpeed and < MaxSpeed } before)
        {
            return new(null, 0, "The steering is measured only while the vehicle answers and stands still.");
        }

        async Task<double> SteerTo(double angle)
        {
            for (var i = 0; i < CommandsPerAngle; i++)
            {
                link.Send(new(Throttle: 0, Brake: 1, angle, before.Gear));
                await Task.Delay(CommandPeriod);
            }

            return link.Wheels.Steer;
        }

        var straight = await SteerTo(0);
        var turned = await SteerTo(TestAngle);
        await SteerTo(0);
        var scale = (turned - straight) / TestAngle;
        if (Math.Abs(scale) < MinScale)
        {
            return new(
                null,
                scale,
                "The wheels did not follow. Check that commands arrive, and that the vehicle is under external control."
            );
        }

        return scale < 0
            ? new(false, scale, $"The wheels were sent left and report right. Change {link.SteeringSignKey}.")
            : new(true, scale, $"The sign is right, and the wheels turn {scale:0.00} times as far as they are told.");
    }
}
