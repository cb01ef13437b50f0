using System.Text;

namespace CompiledShapley.DuckDb;

/// <summary>The order of the parts of a date such as 01/02/03. A date that starts with a four-digit year is always year, month, day.</summary>
public enum DateOrder
{
    /// <summary>Day, month, year.</summary>
    DayFirst,

    /// <summary>Month, day, year.</summary>
    MonthFirst,

    /// <summary>Year, month, day.</summary>
    YearFirst,
}

/// <summary>Settles what text files leave open. Whatever is not set is found out from each file, or reported as ambiguous.</summary>
public sealed record DataFolderOptions
{
    /// <summary>The encoding of files that have no byte-order mark.</summary>
    public Encoding? Encoding { get; init; }

    /// <summary>The ASCII character between fields.</summary>
    public char? Separator { get; init; }

    /// <summary>The point or the comma. The other one may then group thousands.</summary>
    public char? DecimalSeparator { get; init; }

    /// <summary>How to read a date such as 01/02/2024.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>An unquoted field that means NULL, such as <c>NA</c>. An unquoted empty field always does; the empty string extends that to <c>""</c>.</summary>
    public string? NullText { get; init; }

    /// <summary>The line that holds the column names, counted from 1; 0 if there is none.</summary>
    public int? HeaderLine { get; init; }

    internal DataFolderOptions Checked() =>
        this switch
        {
            { Separator: > '~' or '"' or '\r' or '\n' } => throw Wrong(
                "The separator must be an ASCII character other than the double quote and the line break."
            ),
            { DecimalSeparator: not (null or '.' or ',') } => throw Wrong(
                "The decimal separator must be a point or a comma."
            ),
            { DateOrder: { } order } when !Enum.IsDefined(order) => throw Wrong(
                "The date order must be DayFirst, MonthFirst or YearFirst."
            ),
            { HeaderLine: < 0 } => throw Wrong(
                "The header's line is counted from 1, or is 0 for files that have no header."
            ),
            _ => this,
        };

    private static ShapleyException Wrong(string message) => new(ShapleyError.Usage, message);
}
