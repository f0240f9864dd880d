using System.Text;
using Tiller.Recording.Formats.Mcap;

namespace Tiller.Recording.Formats.Ros;

/// <summary>The name=value fields of a ROS 1 bag's record header or connection.</summary>
internal readonly struct BagFields(ReadOnlyMemory<byte> bytes)
{
    /// <exception cref="InvalidDataException">There is no such field.</exception>
    public ByteCursor this[ReadOnlySpan<byte> name]
    {
        get
        {
            for (var fields = new ByteCursor(bytes); !fields.Rest.IsEmpty; )
            {
                var field = fields.Counted();
                if (field.Span.StartsWith(name) && field.Span[name.Length..] is [(byte)'=', ..])
                {
                    return new(field[(name.Length + 1)..]);
                }
            }

            throw new InvalidDataException($"a record has no {Encoding.UTF8.GetString(name)} field");
        }
    }

    public string Text(ReadOnlySpan<byte> name) => Encoding.UTF8.GetString(this[name].Rest.Span);
}
