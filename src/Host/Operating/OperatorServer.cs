using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Tiller.Core;
using Tiller.Host.Settings;
using Tiller.Host.Viewing;

namespace Tiller.Host.Operating;

/// <summary>The HTTP side of <c>tiller status</c>, <c>stop</c>, <c>resume</c> and <c>inject</c>, of the metrics and of the dashboard.</summary>
internal sealed class OperatorServer(WebApplication app, StackMetrics metrics) : IAsyncDisposable
{
    public const string StatusRoute = "/api/status", OrdersRoute = "/api/orders";

    public static JsonSerializerOptions Json { get; } = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false) },
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectRequiredConstructorParameters = true,
    };

    public int Port => new Uri(app.Urls.Last()).Port;

    /// <param name="settings">Where to listen, and which planners there are.</param>
    /// <param name="status">Asked on a server thread.</param>
    /// <param name="obey">Takes a checked order; throws <see cref="BadInputException"/> to refuse it.</param>
    public static async Task<OperatorServer> Start(TillerSettings settings, Func<StackStatus> status, Action<OperatorCommand> obey, DashboardPage? dashboard = null)
    {
        var addresses = Access.Addresses(settings);
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            Array.ForEach(addresses, address => kestrel.Listen(address, settings.View.Port));
            kestrel.Limits.MaxRequestBodySize = 4096;
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CallerOwnedLifetime>();
        var app = builder.Build();
        var metrics = new StackMetrics(status);
        app.Use((http, next) => Access.Allows(http, settings.View.Token, needsToken: http.Request.Path.StartsWithSegments("/api") || http.Request.Path.StartsWithSegments("/metrics"))
            ? next(http)
            : Refuse(http, StatusCodes.Status403Forbidden, "Requests from other sites are refused, and those from other PCs need the token."));
        dashboard?.MapOn(app);
        app.MapGet("/metrics", http =>
        {
            http.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
            return http.Response.WriteAsync(metrics.Scrape());
        });
        app.MapGet(StatusRoute, http => http.Response.WriteAsJsonAsync(status(), Json));
        app.MapPost(OrdersRoute, async http =>
        {
            try
            {
                obey((await JsonSerializer.DeserializeAsync<OperatorCommand>(http.Request.Body, Json) ?? throw new JsonException("The order is null.")).Checked(settings.Planning));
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
            return new(app, metrics);
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            metrics.Dispose();
            await app.DisposeAsync();
            throw new BadInputException($"Port {settings.View.Port} cannot be used: {error.GetBaseException().Message}. Is Tiller running already? Choose another with tiller.view.port.");
        }
    }

    public async ValueTask DisposeAsync()
    {
        metrics.Dispose();
        await app.StopAsync(new CancellationToken(canceled: true));
        await app.DisposeAsync();
    }

    private static Task Refuse(HttpContext http, int code, string why)
    {
        (http.Response.StatusCode, http.Response.ContentType) = (code, "text/plain; charset=utf-8");
        return http.Response.WriteAsync(why);
    }

    /// <summary>Ctrl-C belongs to the command, which must brake before anything shuts down.</summary>
    private sealed class CallerOwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
