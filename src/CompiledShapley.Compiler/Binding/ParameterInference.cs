using CompiledShapley.Compiler.Binding.Queries;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding;

/// <summary>Finds the parameters' types by trial bindings, whose diagnostics nobody sees.</summary>
internal static class ParameterInference
{
    /// <summary>Nodes that second guesses may bind in all.</summary>
    private const int Budget = 50_000;

    private static readonly string[] SecondGuesses = ["int4", "date", "interval"];

    public static void Run(QuerySyntax syntax, Schema schema, ParameterTable parameters, bool typesExtensions = false)
    {
        var spent = 0;
        if (parameters.Names.Any())
        {
            Mismatches();
        }

        parameters.Settle();

        // PostgreSQL takes @days in current_date - @days for a date, and then fails to compare the difference with one.
        var fewest = parameters.Guessed.Count > 0 ? Mismatches() : 0;
        foreach (
            var (name, guess) in parameters
                .Guessed.SelectMany(name => SecondGuesses.Select(guess => (name, guess)))
                .TakeWhile(_ => fewest > 0 && spent < Budget)
        )
        {
            var kept = parameters[name];
            parameters[name] = BuiltInTypes.Named(guess);
            var mismatches = Mismatches();
            (fewest, parameters[name]) = mismatches < fewest ? (mismatches, parameters[name]) : (fewest, kept);
        }

        int Mismatches()
        {
            var trial = new BindContext(schema, parameters) { TypesExtensions = typesExtensions };
            QueryBinder.Bind(syntax, new Scope(trial, schema.Viewpoint));
            spent += trial.Size;
            return trial.Diagnostics.Count(d =>
                d.Kind == DiagnosticKinds.TypeMismatch || d.Kind == DiagnosticKinds.WrongArguments
            );
        }
    }
}
