using CompiledShapley.Generator.Models;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;

namespace CompiledShapley.Generator.Inputs;

/// <summary>What the project file says about one <c>ShapleySql</c> item. Metadata that it leaves out is empty.</summary>
/// <param name="Kind"><c>Query</c> or <c>Schema</c>.</param>
/// <param name="Database">A query sees the schema files that have the same name here.</param>
/// <param name="Namespace">Where its classes go, as C# writes it; by default the project's root namespace.</param>
/// <param name="Visibility"><c>public</c> or <c>internal</c>.</param>
internal sealed record SqlItem(string Kind, string Database, string Namespace, string Visibility)
{
    /// <summary>Null for an additional file that is no <c>ShapleySql</c> item.</summary>
    public static SqlItem? Of(AdditionalText text, AnalyzerConfigOptionsProvider provider)
    {
        var options = provider.GetOptions(text);
        string Metadata(string name) =>
            options.TryGetValue("build_metadata.AdditionalFiles." + name, out var value) ? value.Trim() : "";

        return Metadata("IsShapleySql") != "true"
            ? null
            : new SqlItem(
                Metadata(nameof(Kind)),
                Metadata(nameof(Database)),
                Metadata(nameof(Namespace)) is { Length: > 0 } named
                    ? Identifiers.Namespace(named)
                    : RootNamespace(provider),
                Metadata(nameof(Visibility))
            );
    }

    public static string RootNamespace(AnalyzerConfigOptionsProvider provider) =>
        provider.GlobalOptions.TryGetValue("build_property.RootNamespace", out var name)
            ? Identifiers.Namespace(name)
            : "";
}
