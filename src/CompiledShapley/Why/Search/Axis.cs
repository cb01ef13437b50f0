using CompiledShapley.Data;
using CompiledShapley.Why.Model;
using CompiledShapley.Why.Reading;

namespace CompiledShapley.Why.Search;

/// <summary>A dimension as the search sees it: each cell lies in one of a few slots, which are its values or bins of them in their order.</summary>
internal sealed class Axis
{
    // With this little in common between the settings, a column says only which of them a row is in.
    private const double MinOverlap = 0.02;
    private const double MinOverlapOfTimes = 0.6;

    // The share of the amounts' variance that another amount may explain, and still be a dimension.
    private const double MaxExplained = 0.25;

    // With this many rows for each value, chance does not move this share of them.
    private const int RowsPerStatus = 50;
    private const double MaxRelabelled = 0.4;

    private const int MinSteps = 5;
    private const int MaxCodes = 24;

    private readonly AttributeShape description;

    /// <summary>Each slot's value, or the least of its bin. NULL is last.</summary>
    private readonly List<Datum> starts;

    private Axis(int attribute, AttributeShape description, List<Datum> starts, bool isBinned, int[] slotOf)
    {
        (Attribute, this.description, this.starts, IsBinned, SlotOf) = (
            attribute,
            description,
            starts,
            isBinned,
            slotOf
        );
        var known = starts.FindAll(start => !start.IsNull);
        OrderedSlots =
            description.HasRanges
            && (IsTime || isBinned || description.Role == AttributeRole.Declared || IsScale(known))
                ? known.Count
                : 0;
    }

    public int Attribute { get; }

    public string Name => description.Column.Name;

    public bool IsOfParent => description.IsOfParent;

    public bool IsBinned { get; }

    /// <summary>For each cell, its slot.</summary>
    public int[] SlotOf { get; }

    public int Slots => starts.Count;

    /// <summary>How many of the first slots can be joined into ranges.</summary>
    public int OrderedSlots { get; }

    private bool IsTime => description.Column.Kind is DatumKind.Date or DatumKind.Timestamp or DatumKind.TimestampTz;

    /// <summary>The table's dimensions, without the candidates whose values do not suit.</summary>
    public static List<Axis> Of(CellTable table, WhyPlan plan, bool compares) =>
        [
            .. from column in table.Columns
            let description = plan.Attributes[column.Attribute]
            let isDeclared = description.Role == AttributeRole.Declared
            where
                isDeclared
                || (column.Values.Count > 1 && (description.HasRanges || column.Values.Count <= CellReader.MaxValues))
            let axis = Of(column, description, table)
            let slots = axis.SumsOfSlots(table)
            let restatesComparison = compares
                && (axis.RestatesComparison(slots) || (!plan.Measure.IsQuotient && IsRelabelled(slots)))
            where isDeclared || !(restatesComparison || (HasFractions(column) && RestatesMeasure(slots)))
            select axis,
        ];

    /// <summary>The condition that a cell lies in some slots.</summary>
    public SegmentCondition Condition(int first, int last) =>
        first == last && (!IsBinned || starts[first].IsNull)
            ? new ValueCondition(Attribute, Name, starts[first])
            : new RangeCondition(
                Attribute,
                Name,
                first == 0 ? Datum.Null : starts[first],
                last + 1 < Slots ? starts[last + 1] : Datum.Null
            );

    private static Axis Of(CodedColumn column, AttributeShape description, CellTable table)
    {
        var (values, codes) = (column.Values.ToArray(), Enumerable.Range(0, column.Values.Count).ToArray());
        if (description.HasRanges && values.Length > CellReader.MaxValues)
        {
            // Doubles sort far faster, and bins are too coarse to notice the digits that they lose.
            Array.Sort(Array.ConvertAll(values, Position), codes);
            values = Array.ConvertAll(codes, code => column.Values[code]);
        }
        else
        {
            Array.Sort(values, codes);
        }

        var isBinned = description.HasRanges && values.Length > Binning.MaxUnbinned;
        List<Datum> starts = [.. values];
        if (isBinned)
        {
            var rows = new double[values.Length];
            for (var cell = 0; cell < table.Count; cell++)
            {
                rows[column.Codes[cell]] += table.Sums[cell].Rows;
            }

            var ordered = values[^1].IsNull ? values.Length - 1 : values.Length;
            starts =
            [
                .. Binning.Starts(values.AsSpan(0, ordered), Array.ConvertAll(codes[..ordered], code => rows[code])),
                .. values[ordered..],
            ];
        }

        var slotOfCode = new int[values.Length];
        for (var (i, slot) = (0, 0); i < values.Length; i++)
        {
            while (slot + 1 < starts.Count && starts[slot + 1].CompareTo(values[i]) <= 0)
            {
                slot++;
            }

            slotOfCode[codes[i]] = slot;
        }

        return new Axis(
            column.Attribute,
            description,
            starts,
            isBinned,
            [.. column.Codes.Select(code => slotOfCode[code])]
        );
    }

    /// <summary>Whether numbers are points on a scale, as quantities and ratings are: many, or evenly spaced. Others are taken for codes.</summary>
    private static bool IsScale(List<Datum> numbers)
    {
        var gaps = numbers.Zip(numbers.Skip(1), (low, high) => (float)(high.Double - low.Double)).ToList();
        return numbers.Count > MaxCodes
            || (numbers.Count >= MinSteps && gaps.CountBy(gap => gap).Max(same => same.Value) >= 0.75 * gaps.Count);
    }

    /// <summary>A number or a time as a double in the same order, with NaN and then NULL last.</summary>
    private static double Position(Datum value) =>
        value.Kind switch
        {
            DatumKind.Null => double.PositiveInfinity,
            DatumKind.Exact or DatumKind.Double => value.Double < double.MaxValue ? value.Double : double.MaxValue,
            _ => value.Integer,
        };

    /// <summary>Whether many rows merely moved from some values to others, as old orders are closed and new ones open. In a sum that cancels.</summary>
    private static bool IsRelabelled(FactSums[] slots)
    {
        var gained = slots.Sum(slot => Math.Max(slot.Later.Rows - slot.Earlier.Rows, 0));
        var lost = slots.Sum(slot => Math.Max(slot.Earlier.Rows - slot.Later.Rows, 0));
        var rows = slots.Sum(slot => slot.Rows) / 2;
        return rows >= RowsPerStatus * slots.Length && Math.Min(gained, lost) > MaxRelabelled * rows;
    }

    private static bool HasFractions(CodedColumn column) =>
        column.Values.Exists(value => value.Kind is DatumKind.Exact or DatumKind.Double && value.Double % 1 != 0);

    /// <summary>Whether an amount's slots predict the measure's own, as a line's tax does its price. That large rows are large is no news.</summary>
    private static bool RestatesMeasure(FactSums[] slots)
    {
        static double Scatter(SideSums sums) =>
            sums.C > 0 ? sums.SquaresAround(sums.Quotient)
            : sums.Rows > 0 ? sums.AA - (sums.A * sums.A / sums.Rows)
            : 0;

        var whole = slots.Aggregate(default(FactSums), (sum, slot) => sum + slot).Pooled;
        var within = slots.Sum(slot => Scatter(slot.Pooled)) / Math.Max(whole.Rows - slots.Length, 1);
        return within < (1 - MaxExplained) * Scatter(whole) / whole.Rows;
    }

    private FactSums[] SumsOfSlots(CellTable table)
    {
        var slots = new FactSums[Slots];
        for (var cell = 0; cell < table.Count; cell++)
        {
            slots[SlotOf[cell]] += table.Sums[cell];
        }

        return slots;
    }

    private bool RestatesComparison(FactSums[] slots)
    {
        var whole = slots.Aggregate(default(FactSums), (sum, slot) => sum + slot);
        var overlap = slots.Sum(slot =>
            Math.Min(slot.Earlier.Rows / whole.Earlier.Rows, slot.Later.Rows / whole.Later.Rows)
        );
        return overlap < (IsTime ? MinOverlapOfTimes : MinOverlap);
    }
}
