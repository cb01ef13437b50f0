using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>Builds the two queries over the facts that a <see cref="WhySql"/> holds.</summary>
/// <param name="lookups">The facts and their lookups.</param>
/// <param name="attributes">The attributes, over the lookups' sources.</param>
/// <param name="changing">The arguments that may differ between the two settings; null where there is only one setting.</param>
internal sealed class FactQueries(LookupTree lookups, IReadOnlyList<Expr> attributes, ISet<string>? changing)
{
    private Table Table => lookups.Facts.Table;

    /// <summary>The rows that pass the conditions of any read of the facts, under either setting.</summary>
    public Select Facts(Select answer)
    {
        var facts = new TableFrom(new Source(Table.Name, Table.ReadableColumns()), Table)
        {
            Only = lookups.Facts.Reads.TrueForAll(read => read.Only),
        };
        var tests =
            from reading in Usage.Of(answer).Selects
            from read in reading.Leaves().OfType<TableFrom>()
            where read.Table == Table
            select Operators.And(
                Own(reading, read)
                    .Select(test =>
                        EitherSetting(
                            test.Replace(node => node is ColumnRef column ? facts.Source[column.Index] : null)
                        )
                    )
            );
        var (rows, outputs) = lookups.Attach(
            FromClause.Project([], facts).AndWhere(Operators.Or(tests.Distinct())),
            facts.Source,
            attributes
        );
        return rows with
        {
            Outputs = Table
                .Columns.Select((column, i) => new Output(column.Name, facts.Source[i]))
                .Concat(outputs)
                .ToSeq(),
        };
    }

    /// <summary>The rows that a measure aggregates. One scan serves both settings, unless they differ in a join or a subquery.</summary>
    public Query Rows(MeasureForm form, Dialect dialect)
    {
        var (rows, facts, operands) = Joined(form);
        var (joined, outputs) = lookups.Attach(rows, facts, attributes);
        var conditions = Operators.Conjuncts(joined.Where).ToLookup(test => Earlier(test) != test);
        var (later, common) = (
            Operators.And(conditions[true]),
            joined with
            {
                Where = Operators.And(conditions[false]),
            }
        );
        var draw = new Output(WhyNames.Draw, dialect.Hash(Sampled(form, operands, facts)));

        Select Sides(Select select, Expr inEarlier, Expr inLater) =>
            select with
            {
                Outputs = outputs
                    .Concat([draw, new Output(WhyNames.InEarlier, inEarlier), new Output(WhyNames.InLater, inLater)])
                    .Concat(
                        operands.Select(
                            (operand, i) => new Output(WhyNames.EarlierTerm(i), Types.When(inEarlier, Earlier(operand)))
                        )
                    )
                    .Concat(
                        operands.Select((operand, i) => new Output(WhyNames.LaterTerm(i), Types.When(inLater, operand)))
                    )
                    .ToSeq(),
            };

        var laterSide = Sides(joined, Operators.False, Operators.True);
        if (changing is null)
        {
            return laterSide;
        }

        if (Earlier(common) == common && !Usage.Of(later).HasSubquery)
        {
            return Sides(common.AndWhere(Operators.Or(Earlier(later), later)), Earlier(later), later);
        }

        var earlierSide = Sides(Earlier(joined), Operators.True, Operators.False);
        return new SetOperation(
            SetOperator.Union,
            All: true,
            Seq.Of<Query>(earlierSide, laterSide),
            laterSide.Columns.ToSeq()
        );
    }

    /// <summary>The conditions that a read's own columns decide. Below a full join there are none, since every row counts.</summary>
    private static List<Expr> Own(Select select, TableFrom read) =>
        select.Steps().Find(step => step.Source == read.Source) is { } step
            ? Pushdown.Local(step.On ?? select.Where, read.Source)
            : [];

    private Expr EitherSetting(Expr test) => Operators.Or(new[] { test, Earlier(test) }.Distinct());

    private Expr Earlier(Expr expr) => expr.Replace(EarlierParameter);

    private Select Earlier(Select select) => select.Replace(EarlierParameter);

    private Expr? EarlierParameter(Expr node) =>
        node is ParameterRef parameter && changing?.Contains(parameter.Name) == true
            ? GameQueries.Earlier(parameter)
            : null;

    /// <summary>The FROM and WHERE of the measure's SELECT. Where those cannot stand alone, the facts with their own conditions.</summary>
    private (Select Rows, Source Facts, List<Expr> Operands) Joined(MeasureForm form)
    {
        var select = form.Aggregates[0].Select;
        var facts = ColumnOrigins.ReadOf(select, Table)!;
        var operands = form.Aggregates.ConvertAll(aggregate => aggregate.Operand);
        var steps = select.Steps();
        if (steps.FindIndex(step => step.Source == facts.Source) is >= 0 and var at)
        {
            // A row that an outer join pads holds no fact.
            var on = steps[at].On ?? Operators.True;
            steps[at] = new Step(facts);
            var rows = FromClause.Project(operands).WithSteps(steps).AndWhere(select.Where ?? Operators.True, on);
            if (Usage.Of(rows).OuterValues.Count == 0)
            {
                return (rows with { Outputs = default }, facts.Source, operands);
            }
        }

        bool IsOwn(Expr operand) =>
            Usage
                .Of(operand)
                .OuterValues.TrueForAll(value => value is ColumnRef column && column.Source == facts.Source);
        return (
            FromClause.Project([], facts).AndWhere(Own(select, facts)),
            facts.Source,
            operands.ConvertAll(operand => IsOwn(operand) ? operand : Types.Integer(1))
        );
    }

    /// <summary>What a sample takes or leaves as a whole: all rows of one value of a distinct count, or else one row.</summary>
    private List<Expr> Sampled(MeasureForm form, List<Expr> operands, Source facts)
    {
        var distinct = form.Aggregates.FindIndex(aggregate => aggregate.Kind == MeasureTermKind.Distinct);
        if (distinct >= 0 && Earlier(operands[distinct]) == operands[distinct] && !operands[distinct].Nullable)
        {
            return [operands[distinct]];
        }

        var columns =
            distinct >= 0 && operands[distinct] is ColumnRef counted ? [counted]
            : Table.PrimaryKey.Count > 0 ? Table.PrimaryKey.Select(i => (Expr)facts[i])
            : facts.AllColumns();
        return [.. columns.Where(column => column.Type.IsEquatable()).DefaultIfEmpty(Types.Integer(0))];
    }
}
