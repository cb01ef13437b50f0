using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>
/// Whatever compares, groups or sorts values asks here. DuckDB holds some types as their text, and knows none of PostgreSQL's
/// collations. Such values are compared in a form that gives PostgreSQL's result, or refused by name.
/// </summary>
internal static class Comparisons
{
    /// <summary>The operands of one comparison, converted so that DuckDB compares them as PostgreSQL does.</summary>
    public static IReadOnlyList<Expr> Operands(IReadOnlyList<Expr> operands, bool ordered)
    {
        // A player is named by its id's exact text.
        if (!operands.Any(operand => operand is Placeholder && operand.Type.Kind != TypeKind.Jsonb))
        {
            operands = AsKeys(operands, ordered);
        }

        var types = operands.Select(o => o.Type).ToList();
        var common =
            types.All(t => t.Kind == TypeKind.Real) ? null
            : types.Any(t => t.IsFloat || t.IsRounded) ? SqlType.Double
            : types.Any(t => t.Kind == TypeKind.Char) && types.All(t => t.Kind != TypeKind.Text)
                ? new SqlType(TypeKind.Char)
            : types.FirstOrDefault(t => t.Kind == TypeKind.TimestampTz);
        return common is null
            ? operands
            : [.. operands.Select(o => common.IsFloat && o.Type.IsInteger ? o : Casts.Convert(o, common))];
    }

    /// <summary>What to compare in a value's place, where nothing else is done with it.</summary>
    public static Expr Key(Expr value, bool ordered)
    {
        if (!value.Type.IsCitext)
        {
            return Value(value, ordered);
        }

        RequireCollation(value.Type.Collation, ordered);
        return new FunctionCall(
            "lower",
            Seq.Of<Expr>(new Operation(Op.AsText, Seq.Of(value), SqlType.Text, value.Nullable)),
            SqlType.Text,
            value.Nullable
        );
    }

    public static SortKey Key(SortKey key) => key with { Expr = Key(key.Expr, ordered: key.IsWritten) };

    /// <summary>A value that is compared and also handed on, as by DISTINCT or <c>max</c>.</summary>
    public static Expr Value(Expr value, bool ordered)
    {
        if (!ordered && CanonicalText.Covers(value.Type))
        {
            return new Operation(Op.Canonical, Seq.Of(value), SqlType.Text, value.Nullable);
        }

        foreach (var member in value is Operation { Op: Op.Row } row ? row.Args : Seq.Of(value))
        {
            Require(member.Type, ordered);
        }

        return value;
    }

    /// <summary>A column of the answer's key, or its text, either of which the runtime compares.</summary>
    public static Expr AnswerKey(Expr key) =>
        key is Operation { Op: Op.AsText } text
            ? text with
            {
                Args = text.Args.Map(AnswerKey),
            }
            : Value(key, ordered: false);

    /// <summary>Refuses a type whose values DuckDB does not compare rightly as they are.</summary>
    public static void Require(SqlType type, bool ordered)
    {
        var element = type.Element ?? type;
        var isOwnText = !ordered && element.BareName is "ltree" or "char" or "oid" or "tid";
        if (
            element.Kind is TypeKind.Json or TypeKind.Jsonb
            || (element.Kind == TypeKind.Other && !element.IsMoney && !isOwnText)
        )
        {
            throw new UnsupportedSqlException($"a comparison of {Dialect.Postgres.TypeName(type)} values");
        }

        RequireCollation(type.Collation, ordered);
    }

    /// <summary>Refuses to search in text under a collation that takes different texts for equal.</summary>
    public static void RequireSearchable(IReadOnlyList<Expr> texts) =>
        RequireCollation(CollationOf(texts), ordered: false);

    /// <summary>The collation of an operation on these values. One that is written on an operand decides.</summary>
    public static Collation? CollationOf(IReadOnlyList<Expr> operands) =>
        operands.FirstOrDefault(operand => operand is Operation { Op: Op.Collate })?.Type.Collation
        ?? Collation.Derive(operands.Select(operand => operand.Type));

    /// <summary>Translates <see cref="Op.Representative"/>.</summary>
    public static Expr Representative(Expr value, Expr column) =>
        value.Type.Collation?.Kind == CollationKind.DuckDb
            ? new Native(
                value.Type,
                $"(SELECT decode(min(encode(spelled.value))) FROM {column} AS spelled (value) WHERE spelled.value = {value})"
            )
            : Operations.Again(Value(value, ordered: false));

    private static IReadOnlyList<Expr> AsKeys(IReadOnlyList<Expr> operands, bool ordered)
    {
        RequireCollation(CollationOf(operands), ordered);

        // Beside text, a citext is text too.
        var isText = operands.Any(operand =>
            operand.Type.IsString || (operand.Type.Kind == TypeKind.Unknown && operand is not Literal)
        );
        return
        [
            .. operands.Select(operand =>
                operand.Type.IsString || (isText && operand.Type.IsCitext) ? operand : Key(operand, ordered)
            ),
        ];
    }

    private static void RequireCollation(Collation? collation, bool ordered)
    {
        if (
            collation?.Kind == CollationKind.Nondeterministic
            || (ordered && collation?.Kind == CollationKind.Linguistic)
        )
        {
            throw new UnsupportedSqlException(
                $"{(ordered ? "an ordering" : "a comparison")} of text under the collation {collation.Name}"
            );
        }
    }
}
