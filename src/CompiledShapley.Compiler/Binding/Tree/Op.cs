namespace CompiledShapley.Compiler.Binding.Tree;

/// <summary>
/// What an <see cref="Operation"/> does. The binder spells out BETWEEN, simple CASE, row comparisons, IS UNKNOWN and the
/// columns of USING with these, and writes each negated form (NOT LIKE, IS NOT NULL, NOT IN, …) as <see cref="Not"/>.
/// </summary>
internal enum Op
{
    /// <summary>Two or more operands: a chain is one node, however long.</summary>
    And,

    /// <summary>Two or more operands: a chain is one node, however long.</summary>
    Or,
    Not,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    IsNotDistinct,
    IsNull,
    IsTrue,
    IsFalse,
    Add,
    Subtract,
    Multiply,

    /// <summary>NULL where the divisor is zero.</summary>
    Divide,

    /// <summary>NULL where the divisor is zero.</summary>
    Modulo,
    Negate,

    /// <summary>The value, then the list.</summary>
    In,

    /// <summary>The string, the pattern and, optionally, the escape character.</summary>
    Like,

    /// <summary>Operands as for <see cref="Like"/>.</summary>
    ILike,

    /// <summary>Operands as for <see cref="Like"/>.</summary>
    SimilarTo,

    /// <summary>Pairs of condition and result, then the ELSE result, which is always there.</summary>
    Case,
    Coalesce,
    NullIf,
    Greatest,
    Least,

    /// <summary>To the operation's type.</summary>
    Cast,

    /// <summary>The symbol is the collation.</summary>
    Collate,

    /// <summary>Any other binary operator, such as <c>||</c>, <c>^</c>, <c>~</c> or <c>-&gt;&gt;</c>.</summary>
    Infix,
    Prefix,

    /// <summary><c>value symbol ANY (array)</c>.</summary>
    AnyElement,

    /// <summary><c>value symbol ALL (array)</c>.</summary>
    AllElements,
    Array,
    Row,

    /// <summary>The array and an index, or the array and both bounds of a slice, where a NULL literal is an open end.</summary>
    Subscript,

    /// <summary>The symbol is a field of the composite operand.</summary>
    Field,

    /// <summary>A function's argument passed by name; the symbol is the name.</summary>
    NamedArgument,

    /// <summary><c>GROUPING(…)</c>.</summary>
    Grouping,

    /// <summary>The text in which the runtime reads a value. Only the planner makes these.</summary>
    AsText,

    /// <summary>
    /// The one spelling that stands for all equal values of a column, as <c>OTTER</c> may for <c>Otter</c>. The operands are a value,
    /// and a subquery of the whole column. Only the planner makes these.
    /// </summary>
    Representative,

    /// <summary>The operand's text, or an error if equal values could be spelled otherwise. Only DuckDB's dialect makes these.</summary>
    Canonical,
}
