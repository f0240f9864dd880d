using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Tiller.Core;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Dashboard;

/// <summary>
/// The HTTP side of <c>tiller status</c>, <c>stop</c>, <c>resume</c> and <c>inject</c>, of the metrics and of the
/// dashboard.
/// </summary>
internal sealed class OperatorServer(WebApplication app, StackMetrics metrics) : IAsyncDisposable
{
    public const string StatusRoute = "/api/status";
    public const string OrdersRoute = "/api/orders";

    /// <summary>An operator command is a few dozen bytes.</summary>
    private const int MaxRequestBytes = 4096;

    public static JsonSerializerOptions Json { get; } =
        new(JsonSerializerDefaults.Web)
        {
            Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false) },
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
            RespectRequiredConstructorParameters = true,
        };

    public int Port => new Uri(app.Urls.Last()).Port;

    /// <summary>Drives may run side by side, so for them a default port that is taken is no reason to stop.</summary>
    /// <returns>Null in that case, after a warning to <paramref name="warn"/>.</returns>
    public static async Task<OperatorServer?> StartIfPortIsFree(
        StackSetup setup,
        StackView stack,
        DashboardRequest? dashboard,
        Action<string> warn
    )
    {
        var config = setup.Settings.Config;
        var isWanted =
            dashboard is not null || config.UserSets("tiller.view.port") || config.UserSets("tiller.view.host");
        try
        {
            return await Start(setup, stack, dashboard);
        }
        catch (BadInputException taken) when (!isWanted)
        {
            warn(taken.Message);
            return null;
        }
    }

    /// <param name="setup">Says where to listen, and which stages and planners there are.</param>
    /// <param name="stack">What to serve.</param>
    /// <param name="dashboard">Set if there is to be a dashboard.</param>
    public static async Task<OperatorServer> Start(
        StackSetup setup,
        StackView stack,
        DashboardRequest? dashboard = null
    )
    {
        var settings = setup.Settings;
        var page = dashboard is null ? null : new DashboardPage(setup, dashboard.Header, stack.Status, stack.Events);
        var app = Build(AccessControl.Addresses(settings), settings.View.Port);
        var metrics = new StackMetrics(stack.Status);
        app.Use((http, next) => CheckAccess(http, next, settings.View.Token));
        page?.MapOn(app);
        app.MapGet("/metrics", http => SendMetrics(http, metrics));
        app.MapGet(StatusRoute, http => http.Response.WriteAsJsonAsync(stack.Status(), Json));
        app.MapPost(OrdersRoute, http => ExecuteCommand(http, setup, stack));
        try
        {
            await app.StartAsync();
            var server = new OperatorServer(app, metrics);
            dashboard?.Announce($"The dashboard is at http://127.0.0.1:{server.Port}/");
            return server;
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            metrics.Dispose();
            await app.DisposeAsync();
            throw new BadInputException(
                $"Port {settings.View.Port} cannot be used: {error.GetBaseException().Message}. "
                    + "Is Tiller running already? Choose another with tiller.view.port."
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        metrics.Dispose();
        await app.StopAsync(new CancellationToken(canceled: true));
        await app.DisposeAsync();
    }

    private static WebApplication Build(IPAddress[] addresses, int port)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore();
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            Array.ForEach(addresses, address => kestrel.Listen(address, port));
            kestrel.Limits.MaxRequestBodySize = MaxRequestBytes;
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CallerOwnedLifetime>();
        return builder.Build();
    }

    private static Task CheckAccess(HttpContext http, RequestDelegate next, string? token)
    {
        var path = http.Request.Path;
        var needsToken = path.StartsWithSegments("/api") || path.StartsWithSegments("/metrics");
        if (AccessControl.Allows(http, token, needsToken))
        {
            return next(http);
        }

        return Refuse(
            http,
            StatusCodes.Status403Forbidden,
            "Requests from other sites are refused, and those from other PCs need the token."
        );
    }

    private static Task SendMetrics(HttpContext http, StackMetrics metrics)
    {
        http.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        return metrics.WriteTo(http.Response.Body, http.RequestAborted);
    }

    private static async Task ExecuteCommand(HttpContext http, StackSetup setup, StackView stack)
    {
        try
        {
            var command = await JsonSerializer.DeserializeAsync<OperatorCommand>(http.Request.Body, Json)
                ?? throw new JsonException("The order is null.");
            stack.Execute(command.Checked(setup.Table, setup.Settings.Planning));
            http.Response.StatusCode = StatusCodes.Status202Accepted;
        }
        catch (Exception error) when (error is BadInputException or JsonException)
        {
            await Refuse(http, StatusCodes.Status400BadRequest, error.Message);
        }
    }

    private static Task Refuse(HttpContext http, int code, string why)
    {
        http.Response.StatusCode = code;
        http.Response.ContentType = "text/plain; charset=utf-8";
        return http.Response.WriteAsync(why);
    }

    /// <summary>Ctrl-C belongs to the command, which must brake before anything shuts down.</summary>
    private sealed class CallerOwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
