using CompiledShapley.Data;

namespace CompiledShapley.Why.Model;

/// <summary>A condition on one dimension.</summary>
/// <param name="Attribute">The dimension's position among the plan's attributes; -1 for a parameter.</param>
/// <param name="Name">Its name, such as <c>customer.region</c>.</param>
internal abstract record SegmentCondition(int Attribute, string Name)
{
    public abstract bool Holds(Datum value);
}

/// <summary>That a dimension has one value, which may be NULL.</summary>
internal sealed record ValueCondition(int Attribute, string Name, Datum Value) : SegmentCondition(Attribute, Name)
{
    public override bool Holds(Datum value) => value.Equals(Value);

    public override string ToString() => Value.IsNull ? $"{Name} is NULL" : $"{Name} = {Value}";
}

/// <summary>That a dimension is at least <paramref name="From"/> and below <paramref name="To"/>. A NULL end is open.</summary>
internal sealed record RangeCondition(int Attribute, string Name, Datum From, Datum To)
    : SegmentCondition(Attribute, Name)
{
    public override bool Holds(Datum value) =>
        !value.IsNull && (From.IsNull || value.CompareTo(From) >= 0) && (To.IsNull || value.CompareTo(To) < 0);

    public override string ToString() =>
        To.IsNull ? $"{Name} ≥ {From}"
        : From.IsNull ? $"{Name} < {To}"
        : $"{From} ≤ {Name} < {To}";
}

/// <summary>The facts that meet all of some conditions.</summary>
internal sealed record Segment(IReadOnlyList<SegmentCondition> Conditions)
{
    public static readonly Segment Everything = new([]);

    /// <summary>Whether it is no facts, but the player for the uses of parameters where no fact row is in scope.</summary>
    public bool IsSetting => Conditions is [{ Attribute: < 0 }, ..];

    /// <summary>The cell in which some attributes have some values.</summary>
    public static Segment Of(WhyPlan plan, IEnumerable<int> attributes, IEnumerable<Datum> values) =>
        new([
            .. attributes.Zip(values, (attribute, value) =>
                new ValueCondition(attribute, plan.Attributes[attribute].Column.Name, value)
            ),
        ]);

    public Segment And(SegmentCondition condition) => new([.. Conditions, condition]);

    /// <param name="attributes">A row's values, by the position of the attribute.</param>
    public bool Holds(IReadOnlyList<Datum> attributes) =>
        Conditions.All(condition => condition.Holds(attributes[condition.Attribute]));

    public override string ToString() => string.Join(", ", Conditions);
}
