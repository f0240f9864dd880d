using Tiller.Host.Settings;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests;

internal static class Setups
{
    /// <summary>A stack with no route, for tests that do not drive.</summary>
    public static StackSetup Of(TillerSettings settings) =>
        new(settings, settings.Vehicle, new() { SpeedLimit = 5 }, settings.Frame);
}
