using System.Globalization;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>An aggregate over the joined fact rows of one SELECT. Its operand is NULL in the rows that it leaves out.</summary>
internal sealed record FactAggregate(Select Select, MeasureTermKind Kind, Expr Operand);

/// <summary>A value as a weighted sum of aggregates over the facts, or as the quotient of two such sums.</summary>
internal sealed record MeasureForm(
    IReadOnlyList<(FactAggregate Aggregate, double Factor)> Above,
    IReadOnlyList<(FactAggregate Aggregate, double Factor)> Below
)
{
    /// <summary>Whether the form is the value, and does not merely move as it does.</summary>
    public bool IsExact { get; init; } = true;

    public bool IsNullable { get; init; }

    /// <summary>Whether the form is 0, or divides by 0, wherever the value is NULL.</summary>
    public bool SurvivesNulls { get; init; } = true;

    public double? RoundingStep { get; init; }

    public double? Percentile { get; init; }

    public List<FactAggregate> Aggregates => [.. Above.Concat(Below).Select(term => term.Aggregate).Distinct()];

    public Measure ToMeasure() =>
        new(
            Aggregates.ConvertAll(aggregate => new MeasureTerm(
                aggregate.Kind,
                Above.Where(term => term.Aggregate == aggregate).Sum(term => term.Factor),
                Below.Where(term => term.Aggregate == aggregate).Sum(term => term.Factor)
            )),
            IsExact
        )
        {
            SurvivesNulls = SurvivesNulls,
            RoundingStep = RoundingStep,
            Percentile = Percentile,
        };
}

/// <summary>
/// Reads a value as a <see cref="MeasureForm"/>: <c>100.0 * count(*) FILTER (WHERE late) / count(*)</c> is one count over another.
/// What has no such form gets one that moves as it does, as the sum does beneath an average of each customer's sum.
/// </summary>
internal sealed class MeasureReader(Table facts, ColumnOrigins origins)
{
    // A minimum or a maximum moves as the rows near it do.
    private const double ExtremeShare = 0.02;

    /// <summary>The form of an answer's only column, which is exact only if that is all there is to the query.</summary>
    public MeasureForm Read(Select answer)
    {
        var form = Nearest(answer, answer.Outputs[0].Expr) ?? RowCount();
        var select = form.Aggregates[0].Select;
        var isOneGroup = select.GroupBy.All(key => key is Literal);
        var addsUp = form is { Below.Count: 0, SurvivesNulls: true, RoundingStep: null } && !HasDistinct(form);
        var isAllThereIs =
            select
                is {
                    Having: null,
                    GroupingSets.Count: 0,
                    Distinct: false,
                    DistinctOn.Count: 0,
                    Limit: null,
                    Offset: null
                }
            && (isOneGroup || addsUp)
            && IsHandedOn(answer, select)
            && select.Steps().Exists(step => step is { On: null, From: TableFrom read } && read.Table == facts)
            && Usage.Of(answer).Relations.Count(relation => relation is TableFrom read && read.Table == facts) == 1
            && form.Aggregates.Count(aggregate => aggregate.Kind == MeasureTermKind.Distinct) <= 1;
        return form with { IsExact = form.IsExact && isAllThereIs };
    }

    private static bool HasDistinct(MeasureForm form) =>
        form.Aggregates.Exists(aggregate => aggregate.Kind == MeasureTermKind.Distinct);

    /// <summary>Whether all that lies above a SELECT passes each of its rows on, once.</summary>
    private static bool IsHandedOn(Select outer, Select select) =>
        !Usage.Own(outer).Exists(node => node is FunctionCall { ReturnsSet: true })
        && (
            outer.Level == select.Level
            || (
                outer
                    is {
                        IsGrouped: false,
                        Distinct: false,
                        DistinctOn.Count: 0,
                        Limit: null,
                        Offset: null,
                        From.Count: 1
                    }
                && !Operators.Conjuncts(outer.Where).Any()
                && outer.From[0] is DerivedFrom { Query: Select inner }
                && IsHandedOn(inner, select)
            )
        );

    private static double? Constant(Expr expr) =>
        expr switch
        {
            Literal { Text: { } text, Type.IsNumber: true }
                when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) => number,
            Operation { Op: Op.Negate } negated => -Constant(negated.Args[0]),
            Operation { Op: Op.Cast } cast when KeepsValue(cast) => Constant(cast.Args[0]),
            _ => null,
        };

    private static bool KeepsValue(Operation cast) =>
        cast.Args[0].Type is { IsNumber: true } from
        && (
            cast.Type is { Kind: TypeKind.Double } or { Kind: TypeKind.Numeric, Precision: null }
            || (from.IsInteger && cast.Type.IsInteger)
        );

    private static MeasureForm Of(FactAggregate aggregate) => new([(aggregate, 1)], []);

    private static MeasureForm? Inexact(MeasureForm? form) =>
        form is null ? null : form with { IsExact = false, RoundingStep = null };

    private static MeasureForm? Scale(MeasureForm? form, double factor) =>
        form is null || factor == 0 || double.IsInfinity(factor)
            ? null
            : form with
            {
                Above = [.. form.Above.Select(term => (term.Aggregate, term.Factor * factor))],
                RoundingStep = form.RoundingStep * Math.Abs(factor),
            };

    private static MeasureForm? Round(MeasureForm? form, double? digits) =>
        form is { RoundingStep: null } && digits is { } places
            ? form with
            {
                RoundingStep = Math.Pow(10, -places),
            }
            : Inexact(form);

    private static bool CanCombine(MeasureForm left, MeasureForm right) =>
        left is { Below.Count: 0, Percentile: null }
        && right is { Below.Count: 0, Percentile: null }
        && left.Aggregates[0].Select.Level == right.Aggregates[0].Select.Level;

    private static bool AreExact(MeasureForm left, MeasureForm right) =>
        left is { IsExact: true, RoundingStep: null } && right is { IsExact: true, RoundingStep: null };

    private static MeasureForm? Add(MeasureForm? left, MeasureForm? right) =>
        left is null || right is null || !CanCombine(left, right)
            ? null
            : new MeasureForm([.. left.Above, .. right.Above], [])
            {
                IsExact = AreExact(left, right),
                IsNullable = left.IsNullable || right.IsNullable,
                SurvivesNulls =
                    left is { IsNullable: false, SurvivesNulls: true }
                    && right is { IsNullable: false, SurvivesNulls: true },
            };

    /// <summary>A constant joins a quotient's numerator: <c>1 - a / b</c> is <c>(b - a) / b</c>.</summary>
    private static MeasureForm? Shift(MeasureForm? form, double constant) =>
        form is not { Below.Count: > 0, RoundingStep: null }
            ? Inexact(form)
            : form with
            {
                Above = [.. form.Above, .. form.Below.Select(term => (term.Aggregate, term.Factor * constant))],
                IsExact = form.IsExact && form.IsNullable,
                SurvivesNulls = false,
            };

    private static MeasureForm? Divide(MeasureForm? above, MeasureForm? below) =>
        above is null || below is null || !CanCombine(above, below)
            ? null
            : new MeasureForm(above.Above, below.Above)
            {
                IsExact = AreExact(above, below),
                IsNullable = true,
                SurvivesNulls = above.SurvivesNulls && below.SurvivesNulls,
            };

    private static Expr WithoutZeroGuard(Expr divisor) =>
        divisor switch
        {
            Operation { Op: Op.NullIf } guard when Constant(guard.Args[1]) == 0 => guard.Args[0],
            Operation { Op: Op.Cast } cast when KeepsValue(cast) => WithoutZeroGuard(cast.Args[0]),
            _ => divisor,
        };

    /// <summary>The form of an expression, or failing that of its first part that has one.</summary>
    private MeasureForm? Nearest(Select select, Expr expr) =>
        Form(select, expr)
        ?? Inexact(
            Usage
                .Own(expr)
                .Select(part =>
                    origins.Behind(part) is var (inner, output) ? Nearest(inner, output) : Form(select, part)
                )
                .FirstOrDefault(form => form is not null)
        );

    private MeasureForm? Form(Select select, Expr expr)
    {
        MeasureForm? Part(Expr part) => Form(select, part);
        return expr switch
        {
            AggregateCall call when call.Level == select.Level => Aggregate(select, call),
            Operation { Op: Op.Negate, Args: var args } => Scale(Part(args[0]), -1),
            Operation { Op: Op.Add or Op.Subtract, Type.IsNumber: true, Args: var args } sum
                when (sum.Op == Op.Add ? 1 : -1) is var sign => (Constant(args[0]), Constant(args[1])) switch
            {
                ({ } left, _) => Shift(Scale(Part(args[1]), sign), left),
                (_, { } right) => Shift(Part(args[0]), sign * right),
                _ => Add(Part(args[0]), Scale(Part(args[1]), sign)),
            },
            Operation { Op: Op.Multiply, Args: var args } when Constant(args[0]) is { } factor => Scale(
                Part(args[1]),
                factor
            ),
            Operation { Op: Op.Multiply, Args: var args } when Constant(args[1]) is { } factor => Scale(
                Part(args[0]),
                factor
            ),
            Operation { Op: Op.Divide, Args: var args } division
                when (
                    Constant(args[1]) is { } divisor
                        ? Scale(Part(args[0]), 1 / divisor)
                        : Divide(Part(args[0]), Part(WithoutZeroGuard(args[1])))
                )
                    is var quotient => division.Type.IsInteger ? Inexact(quotient) : quotient,
            Operation { Op: Op.Coalesce, Args: { Count: 2 } args }
                when Constant(args[1]) == 0 && Part(args[0]) is { } form => form with
            {
                IsNullable = false,
            },
            Operation { Op: Op.Cast } cast when KeepsValue(cast) => Part(cast.Args[0]),
            Operation { Op: Op.Cast, Type: { Kind: TypeKind.Numeric, Scale: { } scale } } cast => Round(
                Part(cast.Args[0]),
                scale
            ),
            FunctionCall { Name: "round", IsBuiltIn: true, Type.Kind: TypeKind.Numeric, Args: var args } => Round(
                Part(args[0]),
                args.Count == 1 ? 0 : Constant(args[1])
            ),
            _ when origins.Behind(expr) is var (inner, output) => Form(inner, output),
            _ => null,
        };
    }

    private MeasureForm? Aggregate(Select select, AggregateCall call)
    {
        var argument =
            call.WithinGroup ? call.OrderBy[0].Expr
            : call.Args.Count > 0 ? call.Args[0]
            : null;
        if (ColumnOrigins.ReadOf(select, facts) is not null)
        {
            return OverRows(select, call, argument, call.Filter);
        }

        var behind = argument is null
            ? null
            : Usage.Own(argument).Select(origins.Behind).FirstOrDefault(found => found is not null);
        var inner = behind?.Select
            ?? select
                .Leaves()
                .Select(leaf => origins.DerivedQuery(leaf.Source))
                .OfType<Select>()
                .FirstOrDefault(query => ColumnOrigins.ReadOf(query, facts) is not null);
        if (inner is null || ColumnOrigins.ReadOf(inner, facts) is null)
        {
            return null;
        }

        if (!inner.IsGrouped)
        {
            return behind is { } found && origins.IsWindowed(found.Expr)
                ? null
                : Inexact(OverRows(inner, call, behind?.Expr, null));
        }

        // An aggregate of groups: count(*) counts them, and avg divides by their number.
        var keys = inner.GroupBy.Where(key => key is not Literal && key.Type.IsEquatable()).ToList();
        var groups = keys.Count == 0 ? null : Of(new FactAggregate(inner, MeasureTermKind.Distinct, keys[0]));
        var total = behind is { } summed && call.Name != "count" ? Nearest(inner, summed.Expr) : null;
        return Inexact((call.Name == "sum" ? null : Divide(total, groups)) ?? total ?? groups);
    }

    private static MeasureForm OverRows(Select select, AggregateCall call, Expr? argument, Expr? filter)
    {
        Expr Filtered(Expr value) => filter is null ? value : Types.When(filter, value);
        var one = Types.Integer(1);
        var counted = argument is { Nullable: true }
            ? Types.When(Operators.Not(Operators.Test(Op.IsNull, argument)), one)
            : one;
        var count = Of(new FactAggregate(select, MeasureTermKind.Count, Filtered(counted)));
        if (call.Name == "count")
        {
            return !call.Distinct ? count
                : argument is not null && argument.Type.IsEquatable()
                    ? Of(new FactAggregate(select, MeasureTermKind.Distinct, Filtered(argument)))
                : Inexact(count)!;
        }

        if (Amount(argument) is not { } amount)
        {
            return Inexact(count)!;
        }

        var sum = Of(new FactAggregate(select, MeasureTermKind.Sum, Filtered(amount))) with
        {
            IsNullable = true,
            IsExact = !call.Distinct && argument!.Type.IsNumber,
        };
        var mean = Divide(sum, count)!;
        return call.Name switch
        {
            "sum" => sum,
            "avg" => mean,
            "min" => Inexact(mean)! with { Percentile = ExtremeShare },
            "max" => Inexact(mean)! with { Percentile = 1 - ExtremeShare },
            "percentile_cont" or "percentile_disc" => Inexact(mean)! with
            {
                Percentile = Constant(call.Args[0]) ?? 0.5,
            },
            _ => Inexact(mean)!,
        };
    }

    /// <summary>An aggregate's argument as a number that can be added up.</summary>
    private static Expr? Amount(Expr? argument) =>
        argument?.Type switch
        {
            { Kind: TypeKind.Real } => Types.Cast(argument, SqlType.Double),
            { IsNumber: true } => argument,
            { Kind: TypeKind.Boolean } => Types.Cast(argument, SqlType.Integer),
            { Kind: TypeKind.Interval } => new FunctionCall(
                "extract",
                Seq.Of(new Literal("epoch", SqlType.Text), argument),
                SqlType.Numeric with
                {
                    IsRounded = true,
                },
                true
            ),
            _ => null,
        };

    private MeasureForm RowCount()
    {
        var select = origins.Selects.First(select => ColumnOrigins.ReadOf(select, facts) is not null);
        return Inexact(Of(new FactAggregate(select, MeasureTermKind.Count, Types.Integer(1))))!;
    }
}
