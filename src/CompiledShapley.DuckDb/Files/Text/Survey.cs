using System.Numerics;
using System.Text;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Files.Values;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>One pass over a whole file, which settles types and formats. No sample would do: the first decimal can be on the last line.</summary>
internal sealed class Survey
{
    private readonly TextFile file;
    private readonly DataFolderOptions options;
    private readonly char separator;
    private readonly ColumnSurvey[] columns;

    public Survey(TextFile file, CancellationToken cancellationToken)
    {
        (this.file, this.options, separator) = (file, file.Context.Options, file.Separator);
        var types = new SqlType?[file.Names.Count];
        Array.Fill(types, file.Declared is null ? null : SqlType.Text);
        foreach (var column in file.Declared?.Columns ?? [])
        {
            DataFile.Find(column.Name, file.Names).ForEach(i => types[i] = MoneyText.AsNumeric(column.Type));
        }

        columns = [.. types.Select(type => new ColumnSurvey(type, options.DecimalSeparator))];
        using var rows = file.OpenRows(cancellationToken);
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

        RowCount = rows.Number;
        if (totalLine > 0 && file.MayEndInTotal && file.Declared is null && rows.Number > 1)
        {
            throw file.Fault(
                totalLine,
                "the last row looks like a total of the others. Remove it, or declare the table in a schema.sql if it is data."
            );
        }
    }

    public long RowCount { get; }

    public ColumnSurvey this[int column] => columns[column];

    /// <summary>The mark that a column is read with; if it is ambiguous, one that gives a type in which to report that.</summary>
    public char MarkOf(int column) => FindMark(columns[column]) ?? '.';

    /// <exception cref="ShapleyException">The column can be read in more than one way.</exception>
    public ValueFormat FormatOf(int index, string name)
    {
        var column = columns[index];
        if (column.HoldsNumbers)
        {
            return new ValueFormat(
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
            : new ValueFormat(null, options.DateOrder ?? (DateOrder)BitOperations.TrailingZeroCount(orders));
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
