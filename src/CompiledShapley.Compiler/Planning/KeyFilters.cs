using System.Globalization;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Planning;

/// <summary>The places in a query that the runtime fills with the answer's key.</summary>
internal static class KeyFilters
{
    private const string Prefix = "key";

    /// <summary>That a value is the key's column of that number: for one answer, for any of several, or just TRUE.</summary>
    public static Placeholder KeyTest(int column, Expr value) =>
        new(Prefix + column.ToString(CultureInfo.InvariantCulture), value, SqlType.Boolean);

    public static int KeyNumber(Placeholder test) =>
        int.Parse(test.Name.Substring(Prefix.Length), CultureInfo.InvariantCulture);
}
