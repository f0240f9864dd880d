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
internal sealed class OperatorServer(WebApplication app) : IAsyncDisposable
{
    public const string StatusRoute = "/api/status";
    public const string OrdersRoute = "/api/orders";

    /// <summary>An order is a few dozen bytes.</summary>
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
    /// <returns>Null in that case, after a word to <paramref name="say"/>.</returns>
    public static async Task<OperatorServer?> StartIfPortIsFree(
        StackSetup setup,
        StackView stack,
        DashboardRequest? shown,
        Action<string> say
    )
    {
        var config = setup.Settings.Config;
        var isWanted = shown is not null || config.UserSets("tiller.view.port") || config.UserSets("tiller.view.host");
        try
        {
            return await Start(setup, stack, shown);
        }
        catch (BadInputException taken) when (!isWanted)
        {
            say(taken.Message);
            return null;
        }
    }

    /// <param name="setup">Says where to listen, and which stages and planners there are.</param>
    /// <param name="stack">What to serve.</param>
    /// <param name="shown">Set if there is to be a dashboard.</param>
    public static async Task<OperatorServer> Start(StackSetup setup, StackView stack, DashboardRequest? shown = null)
    {
        var settings = setup.Settings;
        var dashboard = shown is null ? null : new DashboardPage(setup, shown.Header, stack.Status, stack.Events);
        var addresses = Access.Addresses(settings);
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                Array.ForEach(addresses, address => kestrel.Listen(address, settings.View.Port));
                kestrel.Limits.MaxRequestBodySize = MaxRequestBytes;
            });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CallerOwnedLifetime>();
        var app = builder.Build();
        var metrics = new StackMetrics(stack.Status);
        app.Use(
            (http, next) =>
            {
                var needsToken =
                    http.Request.Path.StartsWithSegments("/api") || http.Request.Path.StartsWithSegments("/metrics");
                return Access.Allows(http, settings.View.Token, needsToken)
                    ? next(http)
                    : Refuse(
                        http,
                        StatusCodes.Status403Forbidden,
                        "Requests from other sites are refused, and those from other PCs need the token."
                    );
            }
        );
        dashboard?.MapOn(app);
        app.MapGet("/metrics", http =>
        {
            http.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
            return metrics.WriteTo(http.Response.Body, http.RequestAborted);
        });
        app.MapGet(StatusRoute, http => http.Response.WriteAsJsonAsync(stack.Status(), Json));
        app.MapPost(OrdersRoute, async http =>
        {
            try
            {
                var command = await JsonSerializer.DeserializeAsync<OperatorCommand>(http.Request.Body, Json)
                    ?? throw new JsonException("The order is null.");
                stack.Execute(command.Checked(setup.Table, settings.Planning));
                http.Response.StatusCode = StatusCodes.Status202Accepted;
            }
            catch (Exception error) when (error is BadInputException or JsonException)
            {
                await Refuse(http, StatusCodes.Status400BadRequest, error.Message);
            }
        });
        try
        {
            await app.StartAsync();
            var server = new OperatorServer(app);
            shown?.Announce($"The dashboard is at http://127.0.0.1:{server.Port}/");
            return server;
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            await app.DisposeAsync();
            throw new BadInputException(
                $"Port {settings.View.Port} cannot be used: {error.GetBaseException().Message}. Is Tiller running already? Choose another with tiller.view.port."
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync(new CancellationToken(canceled: true));
        await app.DisposeAsync();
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
