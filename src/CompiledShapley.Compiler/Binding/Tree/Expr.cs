using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Binding.Tree;

/// <summary>
/// A typed scalar expression. Two expressions are equal when they mean the same. <c>Nullable</c> is false only where
/// the value is never NULL in any coalition; a division is nullable unless its divisor is a non-zero literal.
/// </summary>
internal abstract record Expr(SqlType Type, bool Nullable);

/// <summary>A column of a FROM item, in this query or one around it. Nullable too where an outer join pads it.</summary>
internal sealed record ColumnRef(Source Source, int Index, bool Nullable) : Expr(Source.Columns[Index].Type, Nullable)
{
    public string Name => Source.Columns[Index].Name;

    public SystemColumn System => Source.Columns[Index].System;
}

/// <summary>
/// A constant in PostgreSQL's input syntax, unquoted; null is NULL. An untyped string or NULL has the type that its
/// context gives it. Booleans are <c>true</c> and <c>false</c>, numbers plain decimals, and <c>interval '3' month</c> is <c>3 month</c>.
/// </summary>
internal sealed record Literal(string? Text, SqlType Type) : Expr(Type, Text is null);

internal sealed record ParameterRef(string Name, SqlType Type, bool Nullable) : Expr(Type, Nullable);

/// <summary>
/// An operator or special form; see <see cref="Op"/> for the operands. The operands of arithmetic, comparisons, CASE and
/// COALESCE keep their own types: PostgreSQL's implicit casts are not spelled out.
/// </summary>
internal sealed record Operation(Op Op, Seq<Expr> Args, SqlType Type, bool Nullable) : Expr(Type, Nullable)
{
    /// <summary>The operator of <see cref="Op.Infix"/>, <see cref="Op.Prefix"/>, <see cref="Op.AnyElement"/> and <see cref="Op.AllElements"/>, or a name as SQL writes it.</summary>
    public string? Symbol { get; init; }
}

/// <summary>
/// A scalar or set-returning function. Keyword syntax is bound to PostgreSQL's plain names: <c>substring(s, from, for)</c>,
/// <c>strpos</c>, <c>btrim</c>, <c>ltrim</c>, <c>rtrim</c>, <c>overlay</c>, <c>timezone(zone, t)</c>, and
/// <c>extract(field, t)</c> with the field as a lower-case text literal. <c>current_date</c> and its kin have no arguments.
/// </summary>
/// <param name="Name">A built-in's lower-case name, or a user's function as SQL writes it, quoted and qualified.</param>
/// <param name="Args">The arguments.</param>
/// <param name="Type">The result's type.</param>
/// <param name="Nullable">Whether the result can be NULL.</param>
internal sealed record FunctionCall(string Name, Seq<Expr> Args, SqlType Type, bool Nullable) : Expr(Type, Nullable)
{
    public bool IsBuiltIn { get; init; } = true;

    public bool ReturnsSet { get; init; }
}

/// <summary>An aggregate of the SELECT that <paramref name="Level"/> names. <c>count(*)</c> has no arguments.</summary>
internal sealed record AggregateCall(Level Level, string Name, Seq<Expr> Args, SqlType Type, bool Nullable)
    : Expr(Type, Nullable)
{
    public bool Distinct { get; init; }

    public Expr? Filter { get; init; }

    public Seq<SortKey> OrderBy { get; init; }

    /// <summary>Whether <see cref="OrderBy"/> is written as WITHIN GROUP.</summary>
    public bool WithinGroup { get; init; }
}

/// <summary>A function over a window, with named windows spelled out.</summary>
internal sealed record WindowCall(
    string Name,
    Seq<Expr> Args,
    Seq<Expr> PartitionBy,
    Seq<SortKey> OrderBy,
    SqlType Type,
    bool Nullable
) : Expr(Type, Nullable)
{
    public Expr? Filter { get; init; }

    /// <summary>The frame clause in upper case, with <c>?</c> in place of each of <see cref="FrameOffsets"/>.</summary>
    public string? Frame { get; init; }

    public Seq<Expr> FrameOffsets { get; init; }
}

internal enum SubqueryKind
{
    Scalar,
    Exists,

    /// <summary>IN is <c>= ANY</c>, and NOT IN is its negation.</summary>
    Any,
    All,
    Array,
}

internal sealed record Subquery(SubqueryKind Kind, Query Query, SqlType Type, bool Nullable) : Expr(Type, Nullable)
{
    /// <summary>For ANY and ALL: one operand per column of the query. <c>(a, b) = (SELECT …)</c> is bound as one scalar subquery per column.</summary>
    public Seq<Expr> Left { get; init; }

    /// <summary>For ANY and ALL: the operator, as <see cref="Operators.Compare"/> takes it.</summary>
    public string? Symbol { get; init; }
}

/// <summary>A place that the runtime fills in, printed as <c>{Name}</c> or <c>{Name:Argument}</c>. Only the planner makes these.</summary>
internal sealed record Placeholder(string Name, Expr? Argument, SqlType Type) : Expr(Type, true);

/// <summary>Whether a player is in the coalition. Only the planner makes these.</summary>
/// <param name="Table">The player table's position.</param>
/// <param name="Columns">The player's id columns, then its shown columns.</param>
internal sealed record Present(int Table, Seq<Expr> Columns) : Expr(SqlType.Boolean, false);

internal sealed record SortKey(Expr Expr, bool Descending, bool NullsFirst)
{
    /// <summary>False for a key that the planner adds, which only brings equal values together or breaks ties.</summary>
    public bool IsWritten { get; init; }
}
