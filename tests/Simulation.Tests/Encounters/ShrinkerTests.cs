using Tiller.Simulation.Encounters;

namespace Tiller.Simulation.Tests.Encounters;

public class ShrinkerTests
{
    private static readonly Encounter Cluttered = new()
    {
        Seed = 1,
        Kind = "test",
        VehicleName = "ioniq5",
        Speed = 8.3,
        Road = new(1.1, 0.01, 5.13, 1.71),
        End = 150,
        TimeLimit = 30,
        Line = new(120, 3.5, IsSignal: false, 2),
        Participants =
        [
            new(ParticipantBody.Van, new(30, -4)) { Id = 0 },
            new(ParticipantBody.Adult, new(60.13, -4.37), new Leg(new(60.13, 0.21), 1.37)) { Id = 1, Delay = 0.77 },
            new(ParticipantBody.Car, new(90, 3.5)) { Id = 2 },
        ],
    };

    [Fact]
    public async Task What_the_failure_does_not_need_goes()
    {
        var shrunk = await Shrink(Cluttered, each => BlindDrive.Through(each) is { Ruling.Avoidable: true });

        var pedestrian = Assert.Single(shrunk.Participants);
        Assert.Equal(new(60, -4.5), pedestrian.From);
        Assert.Equal(new(0, 0, 5.5, 2), shrunk.Road);
        Assert.Null(shrunk.Line);
        Assert.InRange(shrunk.End - shrunk.Start, 20, 70);
    }

    [Fact]
    public async Task What_the_failure_needs_stays()
    {
        var shrunk = await Shrink(Cluttered, each => each.Road.Curvature != 0 && each.Participants.Any(IsVan));

        Assert.True(IsVan(Assert.Single(shrunk.Participants)));
        Assert.Equal(Cluttered.Road.Curvature, shrunk.Road.Curvature);
    }

    [Fact]
    public async Task The_drives_are_bounded()
    {
        var crowd = Enumerable
            .Range(0, 20)
            .Select(i => new Participant(ParticipantBody.Adult, new(20 + 2 * i, -4)) { Id = i });
        var drives = 0;

        await Shrink(Cluttered with { Participants = [.. crowd] }, _ => ++drives < 0);

        Assert.Equal(Shrinker.MaxDrives, drives);
    }

    private static bool IsVan(Participant participant) => participant.Body == ParticipantBody.Van;

    private static Task<Encounter> Shrink(Encounter encounter, Func<Encounter, bool> fails) =>
        Shrinker.Shrink(encounter, Cars.Named("ioniq5"), failedAt: 56, each => Task.FromResult(fails(each)));
}
