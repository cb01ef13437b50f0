using System.Numerics;
using System.Text;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Files.Text;

namespace CompiledShapley.DuckDb.Files.Values;

/// <summary>How a column spells its values. Where a part is null, only what needs no such knowledge can be read.</summary>
internal readonly record struct Spelling(char? Mark, DateOrder? Order);

/// <summary>One pass over a whole file, which settles types and spellings. No sample would do: the first decimal can be on the last line.</summary>
internal sealed class Survey
{
    private readonly TextFile file;
    private readonly DataFolderOptions options;
    private readonly char separator;
    private readonly ColumnSurvey[] columns;

    public Survey(TextFile file, Layout layout, DataFolderOptions options, CancellationToken cancellationToken)
    {
        (this.file, this.options, separator) = (file, options, layout.Separator);
        var types = new SqlType?[layout.Names.Count];
        Array.Fill(types, file.Declared is null ? null : SqlType.Text);
        foreach (var column in file.Declared?.Columns ?? [])
        {
            DataFile.Find(column.Name, layout.Names).ForEach(i => types[i] = column.Type);
        }

        columns = [.. types.Select(type => new ColumnSurvey(type, options.DecimalSeparator))];
        using var rows = new Rows(file, layout, options, cancellationToken);
        long totalLine = 0;
        while (rows.Next())
        {
            totalLine = rows.TryGet(0, out var first) && IsTotal(first) ? rows.Line : 0;
            for (var i = 0; i < columns.Length; i++)
            {
                if (rows.TryGet(i, out var text))
                {
                    columns[i].Add(text, rows.Line);
                }
            }
        }

        if (totalLine > 0 && file.Declared is null && rows.Number > 1)
        {
            throw file.Fault(
                totalLine,
                "the last row looks like a total of the others. Remove it, or declare the table in a schema.sql if it is data."
            );
        }
    }

    public ColumnSurvey this[int column] => columns[column];

    /// <summary>The mark that a column is read with; if it is ambiguous, one that gives a type in which to report that.</summary>
    public char MarkOf(int column) => FindMark(columns[column]) ?? '.';

    /// <exception cref="ShapleyException">The column can be read in more than one way.</exception>
    public Spelling SpellingOf(int index, string name)
    {
        var column = columns[index];
        if (column.HoldsNumbers)
        {
            return new Spelling(
                FindMark(column)
                    ?? throw file.Fault(
                        column.AmbiguousNumber!.Line,
                        $"{DataFile.Quote(column.AmbiguousNumber.Text)} in column {name} could have decimals or thousands, and no other number settles it. "
                            + "Name the decimal separator (--decimal-separator, DataFolderOptions.DecimalSeparator)."
                    ),
                null
            );
        }

        // The file's other dates were most likely written by the same program.
        var shared = columns
            .Where(other => other.HoldsDates)
            .Aggregate(column.Orders, (orders, other) => orders & other.Orders);
        var orders = shared == 0 ? column.Orders : shared;
        return
            options.DateOrder is null
            && column.HoldsDates
            && !BitOperations.IsPow2(orders)
            && column.AmbiguousDate is { } date
            ? throw file.Fault(
                date.Line,
                $"{DataFile.Quote(date.Text)} in column {name} could be more than one date, and no other date settles it. "
                    + "Name the order (--date-order dmy|mdy|ymd, DataFolderOptions.DateOrder)."
            )
            : new Spelling(null, options.DateOrder ?? (DateOrder)BitOperations.TrailingZeroCount(orders));
    }

    private static bool IsTotal(ReadOnlySpan<byte> text)
    {
        text = text.Trim(" :"u8);
        return text.Length is >= 3 and <= 11
            && (text[0] | 32) is 't' or 's' or 'g'
            && Encoding.UTF8.GetString(text).ToUpperInvariant()
                is "TOTAL"
                    or "TOTALS"
                    or "GRAND TOTAL"
                    or "SUM"
                    or "SUMME"
                    or "GESAMT";
    }

    // Between commas, 1.234 is what every program takes it for. Elsewhere the file's other columns decide, and semicolons suggest a decimal comma.
    private char? FindMark(ColumnSurvey column)
    {
        if (column.Mark is not null || column.AmbiguousNumber is not { } number)
        {
            return column.Mark ?? '.';
        }

        var plain = number.Text.Contains('.', StringComparison.Ordinal);
        var marks = columns
            .Where(other => other.HoldsNumbers)
            .Select(other => other.Mark)
            .OfType<char>()
            .Distinct()
            .ToList();
        return plain && separator == ','
            ? '.'
            : marks switch
            {
                [var mark] => mark,
                [] when plain && separator != ';' => '.',
                _ => null,
            };
    }
}
