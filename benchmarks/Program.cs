using Tiller.Benchmarks;

Dictionary<string, Func<Task<bool>>> benchmarks = new()
{
    ["cluster"] = ClusterBenchmark.Run,
    ["failover"] = FailoverBenchmark.Run,
    ["planners"] = PlannerBenchmark.Run,
    ["parking"] = ParkingBenchmark.Run,
    ["swaps"] = SwapBenchmark.Run,
    ["missions"] = MissionBenchmark.Run,
    ["acceptance"] = AcceptanceRun.Run,
    ["viewers"] = ViewerBenchmark.Run,
    ["drive"] = DriveBenchmark.Run,
    ["perception"] = PerceptionBenchmark.Run,
    ["recording"] = RecordingBenchmark.Run,
};
if (args.Length == 0 || args.Any(name => !benchmarks.ContainsKey(name)))
{
    Console.Error.WriteLine($"Name one or more benchmarks: {string.Join(", ", benchmarks.Keys)}");
    return 2;
}

var allMet = true;
foreach (var name in args)
{
    allMet &= await benchmarks[name]();
}

return allMet ? 0 : 1;
