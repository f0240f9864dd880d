using System.Collections.Concurrent;
using PuppeteerSharp;

namespace Tiller.Host.Tests.Output;

/// <summary>One page in the headless Chromium on PATH, with a record of its errors and requests.</summary>
internal sealed class Chromium(IBrowser browser, IPage page) : IAsyncDisposable
{
    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];

    public static string Executable { get; } =
        Names
            .SelectMany(name =>
                (Environment.GetEnvironmentVariable("PATH") ?? "")
                    .Split(Path.PathSeparator)
                    .Select(folder => Path.Combine(folder, name))
            )
            .FirstOrDefault(File.Exists);

    public IPage Page => page;

    /// <summary>Uncaught exceptions, and errors written to the console.</summary>
    public ConcurrentQueue<string> Errors { get; } = [];

    public ConcurrentQueue<string> Requests { get; } = [];

    public static async Task<Chromium> Launch()
    {
        var browser = await Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = Executable ?? throw new FileNotFoundException("Chromium is not on PATH."),
                Headless = true,
                DefaultViewport = new() { Width = 1366, Height = 768 },

                // Chromium refuses to start its sandbox as root.
                Args = Environment.IsPrivilegedProcess && !OperatingSystem.IsWindows() ? ["--no-sandbox"] : [],
            }
        );
        var chromium = new Chromium(browser, await browser.NewPageAsync());
        chromium.Page.PageError += (_, error) => chromium.Errors.Enqueue(error.Message);
        chromium.Page.Request += (_, sent) => chromium.Requests.Enqueue(sent.Request.Url);
        chromium.Page.Console += (_, logged) =>
        {
            if (logged.Message.Type == ConsoleType.Error)
            {
                chromium.Errors.Enqueue(logged.Message.Text);
            }
        };
        return chromium;
    }

    public Task<string> Text(string selector) =>
        page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector).textContent", selector);

    /// <summary>
    /// How many pixels of a canvas have exactly the colour of a custom property, once pending frames are painted.
    /// </summary>
    public Task<int> CountPixels(string selector, string property) =>
        page.EvaluateFunctionAsync<int>(
            """
            async (selector, property) => {
              for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
              const canvas = document.querySelector(selector);
              const wanted = parseInt(getComputedStyle(canvas).getPropertyValue(property).slice(1) + "ff", 16);
              const pixels = new DataView(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
              let count = 0;
              for (let at = 0; at < pixels.byteLength; at += 4) count += pixels.getUint32(at) === wanted;
              return count;
            }
            """,
            selector,
            property
        );

    public ValueTask DisposeAsync() => browser.DisposeAsync();
}

internal sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() =>
        Skip = Chromium.Executable is null && !SharedData.InCi ? "Needs Chromium on PATH." : null;
}
