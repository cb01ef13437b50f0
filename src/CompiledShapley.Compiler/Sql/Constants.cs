using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql;

/// <summary>What both dialects need to know of literals.</summary>
internal static class Constants
{
    private static readonly Regex PlainNumber = new(@"^-?([0-9]+\.?[0-9]*|\.[0-9]+)\z");

    public static Literal Text(string text) => new(text, SqlType.Text);

    public static Literal Integer(int value) => new(value.ToString(CultureInfo.InvariantCulture), SqlType.Integer);

    public static bool IsPlainNumber(string text) => PlainNumber.IsMatch(text);

    /// <summary>The value of an integer literal, with or without a sign before it.</summary>
    public static int? IntegerOf(Expr expr) =>
        expr switch
        {
            Literal { Type.IsInteger: true } literal
                when int.TryParse(literal.Text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var value) =>
                value,
            Operation { Op: Op.Negate } negated => -IntegerOf(negated.Args[0]),
            _ => null,
        };

    /// <summary>A Boolean or a number that both engines read as its own type without a cast; null for any other literal.</summary>
    public static Fragment? Bare(Literal literal) =>
        literal switch
        {
            { Type.Kind: TypeKind.Boolean, Text: "true" or "false" } => new Fragment(literal.Text.ToUpperInvariant()),
            { Text: { } text } when IsPlainNumber(text) && KindOf(text) == literal.Type.Kind => new Fragment(
                text,
                text[0] == '-' ? Precedence.Sign : Precedence.Atom
            ),
            _ => null,
        };

    public static string Quote(string text) => Layout.Escape($"'{text.Replace("'", "''")}'");

    /// <summary>A divisor that is NULL in place of zero.</summary>
    public static Expr NonZero(Expr divisor) =>
        divisor switch
        {
            Literal { Text: { } text } when IsPlainNumber(text) && text.Any(c => c is >= '1' and <= '9') => divisor,
            Operation { Op: Op.NullIf } guarded when guarded.Args[1] is Literal { Text: "0" } => divisor,
            { Type.IsNumber: true } => new Native(divisor.Type, $"NULLIF({divisor}, 0)"),
            _ => new Native(divisor.Type, $"NULLIF({divisor}, '0')"),
        };

    private static TypeKind? KindOf(string number) =>
        number.Contains('.') ? TypeKind.Numeric
        : !long.TryParse(number.TrimStart('-'), NumberStyles.None, CultureInfo.InvariantCulture, out var size) ? null
        : size <= int.MaxValue ? TypeKind.Integer
        : size > int.MaxValue + 1L ? TypeKind.BigInt
        : null;
}
