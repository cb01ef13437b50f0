using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;

namespace CompiledShapley.Generator.Models;

/// <summary>The .NET type of a SQL type, as generated code writes it.</summary>
internal sealed record CSharpType(string Name, bool IsReference = false)
{
    private const int DecimalDigits = 28;

    public static CSharpType OfColumn(SqlType type) =>
        type.Kind switch
        {
            TypeKind.Boolean => new("bool"),
            TypeKind.SmallInt => new("short"),
            TypeKind.Integer => new("int"),
            TypeKind.BigInt => new("long"),
            TypeKind.Numeric when type is { Precision: > DecimalDigits, Scale: null or 0 } => new(
                "global::System.Numerics.BigInteger"
            ),
            TypeKind.Numeric => new("decimal"),
            TypeKind.Real => new("float"),
            TypeKind.Double => new("double"),
            TypeKind.Date => new("global::System.DateOnly"),
            TypeKind.Time => new("global::System.TimeOnly"),
            TypeKind.Timestamp => new("global::System.DateTime"),
            TypeKind.TimestampTz => new("global::System.DateTimeOffset"),
            TypeKind.Uuid => new("global::System.Guid"),
            TypeKind.Bytea => new("byte[]", IsReference: true),
            _ => new("string", IsReference: true),
        };

    /// <summary>A plan has a dimension's type only by name, as <see cref="Dialect.Postgres"/> prints it.</summary>
    public static CSharpType OfDimension(ColumnShape column)
    {
        var types = Enum.GetValues(typeof(TypeKind))
            .Cast<TypeKind>()
            .Where(kind => kind != TypeKind.Array)
            .Select(kind => new SqlType(kind));
        return OfColumn(
            types.FirstOrDefault(type => !column.IsArray && Dialect.Postgres.TypeName(type) == column.Type)
                ?? SqlType.Text
        );
    }

    /// <summary>Every <see cref="TimeSpan"/> is an interval, though a column's interval may count months and so is read as text.</summary>
    public static CSharpType OfParameter(SqlType type) =>
        type switch
        {
            { Kind: TypeKind.Interval } => new("global::System.TimeSpan"),
            { Kind: TypeKind.Array, Element: { } element } => new(
                $"global::System.Collections.Generic.IEnumerable<{OfParameter(element).Name}>",
                IsReference: true
            ),
            _ => OfColumn(type),
        };
}
