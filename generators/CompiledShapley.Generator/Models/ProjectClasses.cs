using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Generator.Models;

/// <summary>The class whose extension method registers the project's queries, and those queries.</summary>
internal sealed record Registration(ClassName Class, Seq<ClassName> Queries);

/// <summary>What can only be said of all the project's classes together.</summary>
/// <param name="Registration">The classes that are generated.</param>
/// <param name="Clashing">Those that are not, since they share a name.</param>
/// <param name="Diagnostics">An error for each of the latter.</param>
internal sealed record ProjectClasses(
    Registration Registration,
    Seq<ClassName> Clashing,
    Seq<SqlDiagnostic> Diagnostics
)
{
    public static ProjectClasses Of(
        IReadOnlyList<Declaration> declarations,
        string rootNamespace,
        IReadOnlyCollection<string> ownTypes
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
            : ownTypes.Contains(declared.Class.FullName) ? "a type of the project"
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
        var generated = declarations
            .Except(clashing)
            .Select(declared => declared.Class)
            .OrderBy(name => name.FullName, StringComparer.Ordinal);
        return new ProjectClasses(
            new Registration(registrar, generated.ToSeq()),
            clashing.Select(declared => declared.Class).ToSeq(),
            diagnostics.ToSeq()
        );
    }
}
