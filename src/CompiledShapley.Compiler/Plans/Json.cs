using System.Collections;
using System.Globalization;
using System.Text;

namespace CompiledShapley.Compiler.Plans;

/// <summary>A JSON object whose values are null, Booleans, integers, strings, lists or more objects.</summary>
internal sealed class Json
{
    private readonly List<(string Name, object? Value)> fields = [];

    public object? this[string name]
    {
        get => fields.Find(field => field.Name == name).Value;
        set => fields.Add((name, value));
    }

    public Json With(string name, object? value)
    {
        this[name] = value;
        return this;
    }

    public override string ToString() => Write(new StringBuilder(), this).ToString();

    private static StringBuilder Write(StringBuilder text, object? value)
    {
        var separator = "";
        switch (value)
        {
            case string chars:
                text.Append('"');
                foreach (var c in chars)
                {
                    _ = c switch
                    {
                        '"' or '\\' => text.Append('\\').Append(c),
                        '\n' => text.Append("\\n"),
                        < ' ' or > '~' => text.Append("\\u")
                            .Append(((int)c).ToString("x4", CultureInfo.InvariantCulture)),
                        _ => text.Append(c),
                    };
                }

                return text.Append('"');
            case Json json:
                text.Append('{');
                foreach (var (name, field) in json.fields.Where(field => field.Value is not null))
                {
                    Write(Write(text.Append(separator), name).Append(':'), field);
                    separator = ",";
                }

                return text.Append('}');
            case IEnumerable items:
                text.Append('[');
                foreach (var item in items)
                {
                    Write(text.Append(separator), item);
                    separator = ",";
                }

                return text.Append(']');
            default:
                return text.Append(
                    value switch
                    {
                        null => "null",
                        true => "true",
                        false => "false",
                        _ => ((int)value).ToString(CultureInfo.InvariantCulture),
                    }
                );
        }
    }
}
