using System.Buffers;
using System.Globalization;
using CompiledShapley.Data;

namespace CompiledShapley.Cli.Output;

/// <summary>Writes CSV as PostgreSQL reads it: NULL is an empty field, and empty text is quoted.</summary>
internal sealed class CsvLines(Destination destination)
{
    // A semicolon or a tab separates fields in some locales' spreadsheets, and would start a cell in the middle of our text.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",\"\r\n;\t");
    private bool inLine;

    public void Line(params IEnumerable<string> texts)
    {
        foreach (var text in texts)
        {
            Text(text);
        }

        EndLine();
    }

    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe in front.</summary>
    public void Text(string? text)
    {
        Separate();
        if (text is null)
        {
            return;
        }

        text =
            text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..]
                ? "'" + text
                : text;
        destination.Write(
            text.Length == 0 || text.AsSpan().ContainsAny(NeedQuotes)
                ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                : text
        );
    }

    public void Number(double? value)
    {
        Separate();
        if (
            value is { } number
            && (number + 0.0).TryFormat(destination.GetSpan(32), out var length, provider: CultureInfo.InvariantCulture)
        )
        {
            destination.Advance(length);
        }
    }

    public void Value(Datum value)
    {
        if (value.Kind is DatumKind.Text or DatumKind.Null)
        {
            Text(value.ToText());
        }
        else
        {
            Plain(value.ToText());
        }
    }

    public void Values(ReadOnlySpan<Datum> values)
    {
        foreach (var value in values)
        {
            Value(value);
        }
    }

    /// <summary>Fields of our own that need no quoting.</summary>
    public void Plain(ReadOnlySpan<char> fields)
    {
        Separate();
        destination.Write(fields);
    }

    public void EndLine()
    {
        Put('\n');
        inLine = false;
    }

    private void Separate()
    {
        if (inLine)
        {
            Put(',');
        }

        inLine = true;
    }

    private void Put(char ascii)
    {
        destination.GetSpan(1)[0] = (byte)ascii;
        destination.Advance(1);
    }
}
