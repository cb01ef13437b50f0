using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Binding.Tree;

/// <summary>Builds and takes apart Boolean expressions.</summary>
internal static class Operators
{
    public static readonly Literal True = new("true", SqlType.Boolean);
    public static readonly Literal False = new("false", SqlType.Boolean);

    public static Expr And(params IEnumerable<Expr> operands) => Chain(Op.And, True, operands);

    public static Expr Or(params IEnumerable<Expr> operands) => Chain(Op.Or, False, operands);

    public static Expr Not(Expr operand) =>
        operand is Operation { Op: Op.Not } not ? not.Args[0] : Test(Op.Not, operand);

    /// <summary>A Boolean operation, nullable when SQL's rules make it so.</summary>
    public static Operation Test(Op op, params Expr[] args) =>
        new(
            op,
            args,
            SqlType.Boolean,
            op is not (Op.IsNull or Op.IsTrue or Op.IsFalse or Op.IsNotDistinct) && args.Any(a => a.Nullable)
        );

    public static IEnumerable<Expr> Conjuncts(Expr? condition) =>
        condition switch
        {
            null or Literal { Text: "true" } => [],
            Operation { Op: Op.And } and => and.Args.SelectMany(Conjuncts),
            _ => [condition],
        };

    /// <summary>Compares two rows, or two single values, as SQL does. LIKE is <c>~~</c> and ILIKE <c>~~*</c>, with <c>!</c> in front for NOT.</summary>
    public static Expr Compare(string symbol, IReadOnlyList<Expr> left, IReadOnlyList<Expr> right)
    {
        var pairs = left.Zip(right, (l, r) => new[] { l, r }).ToList();
        return symbol switch
        {
            "=" => And(pairs.Select(pair => Test(Op.Equal, pair))),
            "<>" or "!=" => Or(pairs.Select(pair => Test(Op.NotEqual, pair))),
            "<" => Order(Op.Less, Op.Less),
            "<=" => Order(Op.Less, Op.LessOrEqual),
            ">" => Order(Op.Greater, Op.Greater),
            ">=" => Order(Op.Greater, Op.GreaterOrEqual),
            "~~" => Test(Op.Like, pairs[0]),
            "~~*" => Test(Op.ILike, pairs[0]),
            "!~~" or "!~~*" => Not(Compare(symbol.Substring(1), left, right)),
            _ => Test(Op.Infix, pairs[0]) with { Symbol = symbol, Nullable = true },
        };

        // The first pair that is not equal decides, and a NULL before it leaves the result unknown.
        Expr Order(Op strict, Op last) =>
            Enumerable
                .Reverse(pairs)
                .Skip(1)
                .Aggregate((Expr)Test(last, pairs[pairs.Count - 1]), (rest, pair) =>
                    pair.Any(e => e.Nullable)
                        ? new Operation(
                            Op.Case,
                            Seq.Of(Test(Op.Equal, pair), rest, Test(strict, pair)),
                            SqlType.Boolean,
                            true
                        )
                        : Or(Test(strict, pair), And(Test(Op.Equal, pair), rest))
                );
    }

    private static Expr Chain(Op op, Literal neutral, IEnumerable<Expr> operands)
    {
        var flat = operands
            .SelectMany(e => e is Operation inner && inner.Op == op ? inner.Args : Seq.Of(e))
            .Where(e => e != neutral)
            .ToArray();
        return flat.Length switch
        {
            0 => neutral,
            1 => flat[0],
            _ => Test(op, flat),
        };
    }
}
