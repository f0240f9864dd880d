namespace Tiller.Recording.Formats.Mcap;

/// <summary>Counts what had to be skipped, and gives one warning for all of it when reading ends.</summary>
internal sealed class DamageCounter(ReadContext context) : IDisposable
{
    private string? first;

    public long Count { get; private set; }

    public void Add(string place, string cause)
    {
        first ??= $"{place}: {cause}";
        Count++;
    }

    public void Add(long offset, string cause) => Add($"byte {offset}", cause);

    public void Dispose()
    {
        if (Count > 0)
        {
            context.Warn(
                Count == 1
                    ? $"1 damaged part was skipped, at {first}"
                    : $"{Count} damaged parts were skipped, the first at {first}"
            );
        }
    }
}
