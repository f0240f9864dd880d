using Tiller.Core;
using Tiller.Evaluation.Driving;
using Tiller.Runtime.Settings;
using Tiller.Simulation.Encounters;
using Tiller.Simulation.Encounters.Drawing;
using Tiller.Simulation.Encounters.Reference;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Verdicts;

namespace Tiller.Evaluation.Campaigns;

/// <summary>Draws an encounter and drives it. Unless it passes, it is saved, and a failure is shrunk first.</summary>
internal sealed record EncounterTrial : ITrial
{
    /// <summary>Decides the encounter, and the sensors' noise.</summary>
    public required int Seed { get; init; }

    public required StackSettings Settings { get; init; }

    /// <summary>Null to draw the vehicle too.</summary>
    public required string? VehicleName { get; init; }

    /// <summary>The campaign's output. It gets a folder for each outcome.</summary>
    public required string Folder { get; init; }

    public required bool Shrinks { get; init; }

    /// <summary>The scenario is saved even if the drive passes.</summary>
    public required bool SavesAll { get; init; }

    /// <summary>Reads a scenario's text as the command that repeats it will.</summary>
    public required Func<string, Scenario> Read { get; init; }

    /// <summary>Gives the command line that drives a saved file or, without one, draws the encounter again.</summary>
    public required Func<string?, string> Repeat { get; init; }

    public async Task<TrialResult?> Run(CancellationToken interrupt)
    {
        var drawn = EncounterGenerator.Draw(Seed, Settings.Vehicles, VehicleName);
        var first = await Drive(drawn, interrupt);
        if (interrupt.IsCancellationRequested)
        {
            return null;
        }

        if (first.Result.Passed && !SavesAll)
        {
            return first.Result with { Encounter = first.Judged, Repeat = Repeat(null) };
        }

        string? shrunkReason = null;
        async Task<bool> FailsAlike(Encounter simpler)
        {
            var lacksHitParticipant =
                first.Symptom.Participant is { } id && simpler.Participants.All(each => each.Id != id);
            if (lacksHitParticipant || interrupt.IsCancellationRequested)
            {
                return false;
            }

            var again = await Drive(simpler, interrupt);
            if (again.Symptom != first.Symptom)
            {
                return false;
            }

            shrunkReason = again.Result.Reason;
            return true;
        }

        var kept =
            Shrinks && first.Judged.IsFailure
                ? await Shrinker.Shrink(drawn, Settings.Vehicles[drawn.VehicleName], first.LastStation, FailsAlike)
                : drawn;
        var file = Path.Combine(Folder, first.Judged.Outcome, $"{drawn.Kind}-{Seed}-{first.Result.Planner}.json");
        Save(file, EncounterFile.ToJson(kept));
        var judged = first.Judged with { ShrunkReason = shrunkReason };
        return first.Result with { Encounter = judged, Output = file, Repeat = Repeat(file) };
    }

    private async Task<EncounterRun> Drive(Encounter encounter, CancellationToken interrupt)
    {
        var scenario = Read(EncounterFile.ToJson(encounter));
        var comfort = new ComfortMeter();
        List<VehicleState> trace = [scenario.Start];
        void Record(SimulatedWorld world, StackNote note)
        {
            var state = world.Simulator.State;
            comfort.Observe(state.Speed, scenario.Vehicle.CurvatureAt(state.Steer));
            if (!world.Over)
            {
                trace.Add(state);
            }
        }

        var drive = new SimulatedDrive(scenario, Settings, Seed) { OnTick = Record };
        var summary = await drive.InLockStep(interrupt);
        var referee = drive.World.Referee;
        var contact = referee.FirstContact;
        var ruling = contact is null ? null : new ReferenceDriver(scenario, encounter.Road, trace, contact).Rule();
        var outcome = summary.Passed ? EncounterOutcome.Passed : WhatWentWrong(referee, ruling);
        var guardActions = summary.Events.Count(happened => happened.Kind == "guard");
        int? hitParticipant = contact is null ? null : encounter.Participants[contact.Obstacle].Id;
        return new(
            TrialResult.Of(scenario.Name, Seed, drive, summary, comfort),
            new(encounter.Kind, encounter.VehicleName, outcome, ruling?.Reason, guardActions),
            new(outcome, hitParticipant, WhileMoving: contact is { Speed: > 0 }),
            encounter.Road.ToRoad(trace[^1].Pose).Position.X
        );
    }

    private static EncounterOutcome WhatWentWrong(Referee referee, Ruling? ruling) =>
        referee switch
        {
            _ when ruling is { Avoidable: true } => EncounterOutcome.AvoidableContact,
            { LeftRoad: true } => EncounterOutcome.Departure,
            { RanLine: true } => EncounterOutcome.RedLight,
            { TooFast: true } => EncounterOutcome.TooFast,
            { FirstContact.Speed: > 0 } => EncounterOutcome.UnavoidableMoving,
            { FirstContact: not null } => EncounterOutcome.UnavoidableStanding,
            _ => EncounterOutcome.Unfinished,
        };

    private static void Save(string file, string json)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(file)!);
            File.WriteAllText(file, json);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException(file, $"cannot save the encounter here: {failure.Message}");
        }
    }

    /// <summary>Two drives fail in the same way if these agree.</summary>
    private sealed record Symptom(EncounterOutcome Outcome, int? Participant, bool WhileMoving);

    private sealed record EncounterRun(TrialResult Result, EncounterResult Judged, Symptom Symptom, double LastStation);
}
