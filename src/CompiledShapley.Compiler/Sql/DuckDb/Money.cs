using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary><c>money</c>, as PostgreSQL has it in the C and American locales. DuckDB holds it as a decimal of two places.</summary>
internal static class Money
{
    public static readonly SqlType Amount = new(TypeKind.Numeric, Precision: 19, Scale: 2);

    private const string Written = @"\s*(-?\$?|\$-|\(\$?)[0-9,]*\.?[0-9]*\)?\s*";

    public static Fragment Constant(string text) =>
        Regex.IsMatch(text, $@"^{Written}\z") && text.Any(char.IsDigit)
            ? new(
                $"CAST({Constants.Quote(Regex.Replace(text, @"[\s$,)]", "").Replace('(', '-'))} AS {Casts.Name(Amount)})"
            )
            : throw new UnsupportedSqlException($"the amount of money '{text}', which is not written as $1,200.50,");

    /// <summary>PostgreSQL computes in cents. It truncates a quotient by an integer, and rounds other results to the even cent.</summary>
    public static Expr Arithmetic(Operation operation)
    {
        var (left, right, type) = (operation.Args[0], operation.Args[1], operation.Type);
        var (money, other) = left.Type.IsMoney ? (left, right) : (right, left);
        return operation.Op switch
        {
            Op.Add or Op.Subtract => Casts.Plain(new Translated(operation), type),
            Op.Divide when other.Type.IsMoney => new Native(
                type,
                $"(CAST({Cents(left)} AS DOUBLE) / NULLIF({Cents(right)}, 0))"
            ),
            Op.Divide when other.Type.IsInteger => OfCents($"{Cents(money)} // {Constants.NonZero(other):atom}"),
            Op.Divide => OfCents($"round_even({Cents(money)} / NULLIF({Numbers.AsDouble(other)}, 0), 0)"),
            _ when other.Type.IsInteger => OfCents($"{Cents(money)} * {other:atom}"),
            _ => OfCents($"round_even({Cents(money)} * {Numbers.AsDouble(other):atom}, 0)"),
        };

        Expr OfCents(FormattableString cents) =>
            Casts.Plain(new Native(type, $"CAST({new Native(SqlType.BigInt, cents)} AS DECIMAL(30, 0)) * 0.01"), type);
    }

    public static Expr AsNumeric(Expr money) => Casts.Plain(money, Amount);

    /// <summary>A cast to money; null where there is none.</summary>
    public static Expr? From(Expr value, SqlType type) =>
        value.Type switch
        {
            { IsInteger: true } or { Kind: TypeKind.Numeric } => Casts.Plain(Numbers.AsDecimal(value), type),
            { IsString: true } => Casts.Plain(new Native(SqlType.Text, $"translate({value}, '($,) ', '-')"), type),
            _ => null,
        };

    public static Expr ToText(Expr money) =>
        Functions.Once(SqlType.Text, [Cents(money)], x =>
            $"(CASE WHEN {x[0]} < 0 THEN '-$' ELSE '$' END || format({Constants.Text("{:,}.{:02}")}, abs({x[0]}) // 100, abs({x[0]}) % 100))"
        );

    private static Native Cents(Expr money) => new(SqlType.BigInt, $"CAST({AsNumeric(money)} * 100 AS BIGINT)");
}
