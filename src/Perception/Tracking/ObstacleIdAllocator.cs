namespace Tiller.Perception.Tracking;

/// <summary>Hands out obstacle ids, and sees that no two obstacles in a map share one.</summary>
internal sealed class ObstacleIdAllocator
{
    private readonly HashSet<int> claimed = [];

    public int Next { get; set; } = 1;

    public int Fresh() => Next++;

    public void BeginMap() => claimed.Clear();

    public bool IsClaimed(int id) => claimed.Contains(id);

    /// <returns>That id if it is free in this map, or else a fresh one.</returns>
    public int Claim(int? wanted)
    {
        var id = wanted is { } free && !IsClaimed(free) ? free : Fresh();
        claimed.Add(id);
        return id;
    }
}
