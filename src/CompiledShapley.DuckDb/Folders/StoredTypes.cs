using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql.DuckDb;
using CompiledShapley.DuckDb.Files;
using CompiledShapley.DuckDb.Files.Values;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>Gives a declared column a type that DuckDB has.</summary>
internal static class StoredTypes
{
    /// <param name="column">The column.</param>
    /// <param name="measureScale">The most digits after the point in its values. It is asked only for a bare numeric.</param>
    public static Column Of(Column column, Func<int> measureScale) =>
        column with
        {
            Type = column.Type switch
            {
                var type when DataFile.IsBare(type) => type with
                {
                    Precision = DataFile.MaxDigits,
                    Scale = Math.Min(measureScale(), DataFile.MaxDigits),
                },
                { Kind: TypeKind.Numeric, Scale: < 0 } type => type with
                {
                    Precision = type.Precision - type.Scale,
                    Scale = 0,
                },
                { Kind: TypeKind.Numeric } type when type.Scale > type.Precision => type with
                {
                    Precision = type.Scale,
                },
                var type => MoneyText.AsNumeric(type),
            },
        };

    /// <summary>The digits after the point that hold a computed value.</summary>
    public static int ScaleOf(SqlType computed) => computed.IsInteger ? 0 : computed.Scale ?? Numbers.FineScale;
}
