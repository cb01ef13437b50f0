using System.Globalization;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Queries;

namespace CompiledShapley.Testing.Tpch;

/// <summary>The 22 annotated queries in <c>queries/tpch</c>.</summary>
public static class TpchQueries
{
    public static string Folder => Path.Combine(Repository.Root, "queries", "tpch");

    public static string SchemaPath => Path.Combine(Folder, "schema.sql");

    public static IEnumerable<int> Numbers => Enumerable.Range(1, 22);

    public static string PathOf(int number) => Path.Combine(Folder, $"q{number:00}.sql");

    /// <summary>The value of Q11's <c>@fraction</c>, the only parameter among the 22.</summary>
    public static decimal Fraction(double scale) => 0.0001m / (decimal)scale;

    /// <summary>The query as a database runs it, with its parameter filled in.</summary>
    public static string PlainText(int number, double scale) =>
        File.ReadAllText(PathOf(number))
            .Replace("@fraction", Fraction(scale).ToString(CultureInfo.InvariantCulture), StringComparison.Ordinal);

    internal static QueryRunner Compile(int number, AnnotationOverrides? overrides = null) =>
        QueryFile.Compile(PathOf(number), SchemaPath, overrides);
}
