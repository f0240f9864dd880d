namespace Tiller.Core;

/// <summary>A user's file or option is at fault. The command line prints the message alone and exits with 2.</summary>
public sealed class BadInputException(string message) : Exception(message)
{
    /// <param name="file">The file as the user named it.</param>
    /// <param name="place">Such as "line 12" or "obstacles[3].radius".</param>
    /// <param name="cause">What is wrong and, where it is not obvious, what to do.</param>
    public BadInputException(string file, string place, string cause)
        : this($"{file}, {place}: {cause}") { }

    public BadInputException(string file, string cause)
        : this($"{file}: {cause}") { }
}
