namespace Tiller.Perception.Tracking;

/// <summary>Allocates obstacle ids, and makes sure that no two obstacles in one map share an id.</summary>
internal sealed class ObstacleIdAllocator
{
    private readonly HashSet<int> claimed = [];

    public int NextId { get; set; } = 1;

    public int Allocate() => NextId++;

    public void BeginMap() => claimed.Clear();

    public bool IsClaimed(int id) => claimed.Contains(id);

    /// <returns>The preferred id if it is still free in this map, or else a new one.</returns>
    public int Claim(int? preferred)
    {
        var id = preferred is { } wanted && !IsClaimed(wanted) ? wanted : Allocate();
        claimed.Add(id);
        return id;
    }
}
