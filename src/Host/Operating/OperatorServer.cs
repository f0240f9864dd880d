using System.ComponentModel.DataAnnotations;
using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Tiller.Core;

namespace Tiller.Host.Operating;

/// <summary>The keys under <c>tiller.view</c>.</summary>
internal sealed record ViewSettings
{
    [Range(0, 65535)]
    public int Port { get; init; } = 8471;
}

/// <summary>The HTTP side of <c>tiller status</c>, <c>stop</c>, <c>resume</c> and <c>inject</c>, on loopback.</summary>
internal sealed class OperatorServer(WebApplication app) : IAsyncDisposable
{
    public const string StatusRoute = "/api/status", OrdersRoute = "/api/orders";

    public static JsonSerializerOptions Json { get; } = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false) },
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectRequiredConstructorParameters = true,
    };

    public int Port => new Uri(app.Urls.First()).Port;

    /// <param name="settings">Where to listen, and which planners there are.</param>
    /// <param name="status">Asked on a server thread.</param>
    /// <param name="obey">Takes a checked order; throws <see cref="BadInputException"/> to refuse it.</param>
    public static async Task<OperatorServer> Start(Configuration.TillerSettings settings, Func<StackStatus> status, Action<Order> obey)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, settings.View.Port);
            kestrel.Limits.MaxRequestBodySize = 4096;
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CallerOwnedLifetime>();
        var app = builder.Build();
        app.Use((http, next) => IsFromThisPc(http.Request) ? next(http) : Refuse(http, StatusCodes.Status403Forbidden, "Requests from other sites are refused."));
        app.MapGet(StatusRoute, http => http.Response.WriteAsJsonAsync(status(), Json));
        app.MapPost(OrdersRoute, async http =>
        {
            try
            {
                obey((await JsonSerializer.DeserializeAsync<Order>(http.Request.Body, Json) ?? throw new JsonException("The order is null.")).Checked(settings.Planning));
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
            return new(app);
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            await app.DisposeAsync();
            throw new BadInputException($"Port {settings.View.Port} cannot be used: {error.GetBaseException().Message}. Is Tiller running already? Choose another with tiller.view.port.");
        }
    }

    /// <summary>Drives may run side by side, so a default port that is taken is no reason to stop.</summary>
    public static async Task<OperatorServer?> StartIfFree(Configuration.TillerSettings settings, Func<StackStatus> status, Action<Order> obey, Action<string> warn)
    {
        try
        {
            return await Start(settings, status, obey);
        }
        catch (BadInputException taken) when (!settings.UserSets("tiller.view.port"))
        {
            warn(taken.Message);
            return null;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync(new CancellationToken(canceled: true));
        await app.DisposeAsync();
    }

    /// <summary>A page from another site can make a browser send here too: its Origin gives it away, or if it has pointed its own name at loopback, its Host.</summary>
    private static bool IsFromThisPc(HttpRequest request) =>
        request.Host.Host is "127.0.0.1" or "localhost" or "[::1]" && (request.Headers.Origin.Count == 0 || request.Headers.Origin == $"http://{request.Host}");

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
