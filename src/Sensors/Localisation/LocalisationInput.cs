using Tiller.Core.Messages;

namespace Tiller.Sensors.Localisation;

/// <summary>A tick, with all that was measured since the one before, in any order.</summary>
internal sealed record LocalisationInput(double Time, IMeasurement[] Measurements);
