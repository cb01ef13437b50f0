using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Generator.Inputs;

namespace CompiledShapley.Generator.Models;

/// <summary>The class whose extension method registers the project's queries, and those queries.</summary>
internal sealed record Registration(ClassName Class, Seq<ClassName> Queries);

/// <summary>What can only be said of all the project's classes together.</summary>
/// <param name="Registration">The classes that are generated.</param>
/// <param name="Clashing">Those that are not, since they share a name.</param>
/// <param name="Diagnostics">An error for each of the latter, and a warning for each class that merges with one that seems unrelated.</param>
internal sealed record ProjectClasses(
    Registration Registration,
    Seq<ClassName> Clashing,
    Seq<SqlDiagnostic> Diagnostics
)
{
    private static readonly DiagnosticKind MergedClass = new(
        "SHAP0702",
        "A query's class merges with a class that holds data",
        Severity.Warning,
        "projects"
    );

    public static ProjectClasses Of(
        IReadOnlyList<Declaration> declarations,
        string rootNamespace,
        IReadOnlyCollection<DeclaredType> ownTypes
    )
    {
        // Case is ignored, as it is in the names of the generated files.
        var byName = declarations.ToLookup(declared => declared.Class.FullName, StringComparer.OrdinalIgnoreCase);
        var registrar = new ClassName(
            rootNamespace,
            "ShapleyQueries",
            declarations.Any(declared => declared.Class.IsPublic)
        );

        string? Rival(Declaration declared) =>
            declared.Class.FullName.Equals(registrar.FullName, StringComparison.OrdinalIgnoreCase)
                ? "the class that registers the queries"
            : ownTypes.Contains(new DeclaredType(declared.Class.FullName, IsPartialClass: false))
                ? "a type of the project"
            : byName[declared.Class.FullName].FirstOrDefault(other => !ReferenceEquals(other, declared))?.Span
                is { } span
                ? $"the query at {span.Location}"
            : null;

        var clashing = declarations.Where(declared => Rival(declared) is not null).ToList();
        var diagnostics = clashing.Select(declared => new SqlDiagnostic(
            DiagnosticKinds.DuplicateName,
            declared.Span with
            {
                Length = 0,
            },
            $"The name {declared.Class.Name} is also that of {Rival(declared)}. Give this query another with a line such as -- @name {declared.Class.Name}2."
        ));
        var merged = declarations
            .Except(clashing)
            .Where(declared => ownTypes.Contains(new DeclaredType(declared.Class.FullName, IsPartialClass: true)))
            .Select(declared => new SqlDiagnostic(
                MergedClass,
                declared.Span with
                {
                    Length = 0,
                },
                $"This query's class becomes one with the project's partial class {declared.Class.Name}, which holds data as an entity does. "
                    + $"Give the query another name with a line such as -- @name {declared.Class.Name}Query, or declare that class sealed if it is meant to extend the query."
            ));
        var generated = declarations
            .Except(clashing)
            .Select(declared => declared.Class)
            .OrderBy(name => name.FullName, StringComparer.Ordinal);
        return new ProjectClasses(
            new Registration(registrar, generated.ToSeq()),
            clashing.Select(declared => declared.Class).ToSeq(),
            diagnostics.Concat(merged).ToSeq()
        );
    }
}
