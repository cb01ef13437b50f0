using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>
/// The rows that the memory evaluator loads for one SELECT: all that exist in some coalition, with every fixed value
/// computed by the database. A correlated SELECT is joined to the outer values that its caller's rows have.
/// </summary>
internal sealed class Input
{
    private readonly List<Expr> values = [];
    private readonly Dictionary<Expr, int> places = [];
    private readonly HashSet<int> reused = [];
    private readonly Caller? caller;
    private readonly IReadOnlyList<Step> steps;
    private readonly List<Expr> filters;

    public Input(int number, Caller? caller, IReadOnlyList<Step> steps, IEnumerable<Expr> filters) =>
        (Number, this.caller, this.steps, this.filters) = (number, caller, steps, [.. filters]);

    public int Number { get; }

    public string Name => $"shapley_input{Number + 1}";

    public IReadOnlyList<Expr> Values => values;

    /// <summary>Whether it can hold fewer values than one of its relations does.</summary>
    public bool IsSelective => steps.Count > 1 || filters.Count > 0;

    /// <summary>A column that sorts as some values do, by rules that only the database knows, such as a collation.</summary>
    public int RankColumn(Seq<SortKey> order) =>
        Column(new WindowCall("dense_rank", default, default, order, SqlType.BigInt, false));

    /// <summary>The column that holds a value, which is added if it is new.</summary>
    public int Column(Expr value)
    {
        var identity = value is ColumnRef ? value with { Nullable = true } : value;
        if (!places.TryGetValue(identity, out var index))
        {
            places[identity] = values.Count;
            values.Add(value);
            return values.Count - 1;
        }

        reused.Add(index);
        values[index] = value.Nullable ? value : values[index];
        return index;
    }

    /// <summary>Whether a column was asked for more than once.</summary>
    public bool IsReused(int column) => reused.Contains(column);

    /// <summary>A FROM item that reads the input as a CTE. Its columns must all be known.</summary>
    public NamedFrom Rows() =>
        new(
            new Source(
                $"input{Number + 1}",
                [.. values.Select((value, i) => new Column($"c{i + 1}", value.Type, value.Nullable))]
            ),
            Name
        );

    /// <summary>The SELECT of its columns. They, and its caller's, must all be known.</summary>
    /// <param name="links">For each of the caller's <see cref="Caller.Links"/>, the value that must equal it, if any.</param>
    public Select Query(IReadOnlyList<Expr?> links)
    {
        var select = new Select(
            new Level(),
            values.Select((value, i) => new Output($"c{i + 1}", value)).ToSeq(),
            default
        )
            .WithSteps(steps)
            .AndWhere(filters);
        if (caller is null)
        {
            return select;
        }

        // Semi-join reduction: load only the rows that the caller's input matches. Nullable columns are skipped,
        // because null-safe equality prevents a hash join.
        var outer = caller.Input.Rows();
        var joined = Enumerable
            .Range(0, links.Count)
            .Where(i => links[i] is { Nullable: false })
            .Select(i => Operators.Test(Op.Equal, outer.Source[caller.Links[i]], links[i]!))
            .ToList();
        if (joined.Count > 0 && caller.Input.IsSelective)
        {
            select = select.AndWhere(
                new Subquery(
                    SubqueryKind.Exists,
                    FromClause.Project([], outer).AndWhere(joined),
                    SqlType.Boolean,
                    false
                )
            );
        }

        if (caller.Fixed.Count == 0)
        {
            return select;
        }

        // Decorrelation: the outer columns come from a join with their distinct values in the caller's input.
        var rows = caller.Input.Rows();
        List<Expr> outerValues = [.. caller.Fixed.Select(column => rows.Source[caller.Input.Column(column)])];
        var distinct = FromClause.Project([.. outerValues, .. Spellings.KeptApart(outerValues)], rows) with
        {
            Distinct = true,
        };
        var domain = new Source("outer_row", distinct.Columns);
        select = caller
            .Fixed.Select(column => column.Source)
            .Distinct()
            .Aggregate(select, (s, source) =>
                s.Substitute(source, use =>
                    domain[caller.Fixed.FindIndex(column => (column.Source, column.Index) == (source, use.Index))]
                )
            );
        return select.WithSteps([new Step(new DerivedFrom(domain, distinct)), .. select.Steps()]);
    }
}

/// <summary>What a subquery or derived table is given by the SELECT that uses it.</summary>
/// <param name="Input">That SELECT's input.</param>
/// <param name="Fixed">The outer columns that it reads and no coalition changes.</param>
/// <param name="Varying">The other outer values that it reads.</param>
/// <param name="Links">For a derived table, the columns of <paramref name="Input"/> that hold its fixed outputs.</param>
internal sealed record Caller(Input Input, List<ColumnRef> Fixed, List<Expr> Varying, List<int> Links);
