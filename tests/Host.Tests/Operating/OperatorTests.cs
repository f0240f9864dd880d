using System.Net;
using Tiller.Core;
using Tiller.Core.Timing;
using Tiller.Dashboard;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Operating;

public sealed class OperatorTests : IAsyncLifetime
{
    private readonly List<OperatorCommand> orders = [];
    private OperatorServer server;
    private bool obeys = true;

    public async Task InitializeAsync() =>
        server = await OperatorServer.Start(
            Setups.Of(SettingsLoader.Load("tiller.view.port=0")),
            new(
                () =>
                    new([new("pc", 42, [Roles.Planning], true, [Roles.Planning], [])])
                    {
                        Stopped = obeys && orders.LastOrDefault()?.Kind == OperatorCommandKind.Stop,
                    },
                new(new SteppedClock()),
                orders.Add
            )
        );

    public async Task DisposeAsync() => await server.DisposeAsync();

    [Fact]
    public async Task Status_has_the_keys_that_scripts_rely_on()
    {
        var node = (await Run("status", "--json")).Json.GetProperty("nodes")[0];

        Assert.StartsWith(
            """{"name":"pc","pid":42,"roles":["planning"],"up":true,"active":["planning"]""",
            node.GetRawText()
        );
    }

    [Fact]
    public async Task Orders_arrive_and_a_stop_is_reported_only_once_it_holds()
    {
        Assert.Equal(0, (await Run("stop")).ExitCode);
        Assert.Equal(0, (await Run("resume")).ExitCode);
        Assert.Equal(0, (await Run("inject", "slow", "perception", "--for", "2")).ExitCode);
        Assert.Equal(
            [
                new(OperatorCommandKind.Stop),
                new(OperatorCommandKind.Resume),
                new(OperatorCommandKind.Slow, "perception", 2, 0.25),
            ],
            orders
        );

        obeys = false;
        var unconfirmed = await Run("stop");
        Assert.Equal(1, unconfirmed.ExitCode);
        Assert.Contains("NOT CONFIRMED", unconfirmed.Output);
    }

    [Fact]
    public void The_metrics_are_instruments_of_a_meter_too()
    {
        List<string> read = [];
        using var listener = new System.Diagnostics.Metrics.MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument is { Meter.Name: "Tiller", Name: "tiller.node_up" })
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>(
            (_, value, tags, _) => read.Add($"{tags[0].Key} {tags[0].Value} {value}")
        );

        listener.Start();
        listener.RecordObservableInstruments();

        Assert.Contains("node pc 1", read);
    }

    [Fact]
    public async Task A_wrong_target_is_refused_with_the_right_ones()
    {
        var run = await Run("inject", "kill", "gps");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("control, perception, planning", run.Error);
    }

    [Fact]
    public void Injection_is_off_on_a_vehicle_unless_enabled()
    {
        var crash = new OperatorCommand(OperatorCommandKind.Crash, "planning");

        Assert.Throws<BadInputException>(() => crash.AllowedOutsideSimulator(SettingsLoader.Load()));
        Assert.Same(crash, crash.AllowedOutsideSimulator(SettingsLoader.Load("tiller.allow-injection=on")));
    }

    [Theory]
    [InlineData("Origin", "http://other.example", """{"kind":"resume"}""", HttpStatusCode.Forbidden)]
    [InlineData("Host", "other.example", """{"kind":"resume"}""", HttpStatusCode.Forbidden)]
    [InlineData("Accept", "*/*", "{}", HttpStatusCode.BadRequest)]
    [InlineData("Accept", "*/*", """{"kind":"hang","target":"planning","for":-1}""", HttpStatusCode.BadRequest)]
    public async Task Another_sites_page_and_nonsense_are_refused(
        string header,
        string value,
        string body,
        HttpStatusCode expected
    )
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var request = new HttpRequestMessage(
            HttpMethod.Post,
            $"http://127.0.0.1:{server.Port}{OperatorServer.OrdersRoute}"
        )
        {
            Content = new StringContent(body),
        };
        request.Headers.Add(header, value);

        Assert.Equal(expected, (await http.SendAsync(request)).StatusCode);
        Assert.Empty(orders);
    }

    private Task<Tool> Run(params string[] arguments) =>
        Tool.Run([.. arguments, "--set", $"tiller.view.port={server.Port}"]);
}
