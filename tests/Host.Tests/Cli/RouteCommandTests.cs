namespace Tiller.Host.Tests.Cli;

public sealed class RouteCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task InfoPrintsJsonAndKeepsWarningsOutOfIt()
    {
        var tool = await Tool.Run("route", "info", folder.Write("route.csv", "x,y\n0,0\nnan,nan\n30,40\n"), "--json");
        Assert.Equal(0, tool.ExitCode);
        Assert.Equal(50, tool.Json.GetProperty("length").GetDouble());
        Assert.Equal(201, tool.Json.GetProperty("points").GetInt32());
        Assert.Equal(1e6, tool.Json.GetProperty("minRadius").GetDouble());
        Assert.False(tool.Json.GetProperty("closed").GetBoolean());
        Assert.Contains("line 3", tool.Error);
    }

    [Fact]
    public async Task AnAmbiguousFileLoadsOnceItsColumnsAreSet()
    {
        var file = folder.Write("route.txt", "48.1 11.5\n48.1005 11.5\n");
        Assert.Equal(2, (await Tool.Run("route", "info", file)).ExitCode);
        var tool = await Tool.Run("route", "info", file, "--json", "--set", "tiller.route.columns=\"lat,lon\"");
        Assert.Equal(55.6, tool.Json.GetProperty("length").GetDouble(), 0.1);
    }
}
