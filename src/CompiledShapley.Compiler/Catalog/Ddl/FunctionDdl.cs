using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>Functions and aggregates.</summary>
internal static class FunctionDdl
{
    public static void CreateFunction(DdlStatement statement)
    {
        var function = Declare(statement);
        Options(statement.Parser, function);
    }

    public static void CreateAggregate(DdlStatement statement)
    {
        var parser = statement.Parser;
        var aggregate = Declare(statement);
        (aggregate.IsAggregate, aggregate.Volatility) = (true, "immutable");
        var start = parser.Index;
        parser.Expect("(");
        do
        {
            if (parser.Accept("stype", "="))
            {
                aggregate.Returns = parser.Type();
            }
            else if (parser.Accept("finalfunc", "="))
            {
                aggregate.FinalFunction = parser.QualifiedName(allowKeyword: true);
            }

            parser.SkipTo(",", ")");
        } while (parser.Accept(","));

        aggregate.Body = new StoredSql(parser.File, parser.TokensSince(start));
    }

    public static void Alter(DdlStatement statement)
    {
        if (
            Find(statement) is { } function
            && !statement.Moves(statement.Schema.Functions, function)
            && !statement.Parser.At("owner")
        )
        {
            Options(statement.Parser, function);
        }
    }

    /// <summary>The function that a name and, where it is overloaded, a list of parameters stand for.</summary>
    public static FunctionDefinition? Find(DdlStatement statement)
    {
        var overloads = statement.Schema.Functions.Find(
            statement.Parser.QualifiedName(allowKeyword: true),
            statement.Viewpoint
        );
        var parameters = statement.Parser.At("(") ? Parameters(statement.Parser).Inputs : null;
        return overloads.Find(function => parameters is null || Takes(function, parameters));
    }

    private static FunctionDefinition Declare(DdlStatement statement)
    {
        var functions = statement.Schema.Functions;
        var name = statement.NewName();
        var (inputs, outputs) = Parameters(statement.Parser);
        var function = new FunctionDefinition(name, statement.Viewpoint, inputs) { Outputs = outputs };
        if (
            functions.Named(name.Name).FirstOrDefault(old => old.Schema == function.Schema && Takes(old, inputs)) is
            { } replaced
        )
        {
            functions.Drop(replaced, statement.Moment);
        }

        functions.Add(function, statement.Moment);
        return function;
    }

    private static bool Takes(FunctionDefinition function, List<FunctionParameter> parameters) =>
        function.Parameters.Select(Identity).SequenceEqual(parameters.Select(Identity));

    private static (string?, bool?) Identity(FunctionParameter parameter) =>
        (parameter.Type?.Name.Name, parameter.Type?.IsArray);

    private static (List<FunctionParameter> Inputs, List<FunctionParameter> Outputs) Parameters(Parser parser)
    {
        List<FunctionParameter> inputs = [],
            outputs = [];
        parser.Expect("(");
        parser.Accept("*");
        parser.Accept("order", "by");
        for (var more = !parser.At(")"); more; more = parser.Accept(",") || parser.Accept("order", "by"))
        {
            // The name is optional, and the mode stands before or after it.
            var (mode, start) = (Mode(), parser.Index);
            var (name, type) = (
                (string?)null,
                Keywords.Reserved.Contains(parser.Current.Text) && parser.Current.Kind == TokenKind.Word
                    ? null
                    : Type(parser)
            );
            if (parser.Index == start || !parser.AtAny(",", ")", "default", "=", "order"))
            {
                parser.Index = start;
                (name, mode, type) = (parser.Label().Text, mode ?? Mode(), Type(parser));
            }

            var parameter = new FunctionParameter(name, type, parser.AtAny("default", "="), mode == "variadic");
            inputs.AddRange(mode == "out" ? [] : [parameter]);
            outputs.AddRange(mode is "out" or "inout" ? [parameter] : []);
            parser.SkipTo(",", ")", "order");
        }

        parser.Expect(")");
        return (inputs, outputs);

        string? Mode() => parser.Accept("in", "out") ? "inout" : parser.AcceptAny("in", "out", "inout", "variadic");
    }

    private static TypeSyntax? Type(Parser parser)
    {
        var type = parser.Type();
        return parser.Accept("%", "type") ? null : type;
    }

    private static void Options(Parser parser, FunctionDefinition function)
    {
        while (!parser.AtEnd)
        {
            if (parser.Accept("strict") || parser.Accept("returns", "null", "on", "null", "input"))
            {
                function.IsStrict = true;
            }
            else if (parser.Accept("returns", "table"))
            {
                (function.ReturnsSet, function.Outputs) = (true, Parameters(parser).Inputs);
            }
            else if (parser.Accept("returns"))
            {
                (function.ReturnsSet, function.Returns) = (parser.Accept("setof"), Type(parser));
            }
            else if (parser.AcceptAny("immutable", "stable", "volatile") is { } volatility)
            {
                function.Volatility = volatility;
            }
            else if (parser.Accept("language"))
            {
                function.Language = parser.Advance().Text.ToLowerInvariant();
            }
            else if (parser.Accept("security", "definer") || parser.Accept("set"))
            {
                function.HasOwnContext = true;
            }
            else if (parser.Accept("as") && parser.Current.Kind == TokenKind.String)
            {
                var (file, lexer) = DdlScript.Open(parser.File, parser.Advance());
                function.Body = new StoredSql(file, lexer.ReadAll());
            }
            else if (parser.At("return") || parser.Accept("begin", "atomic"))
            {
                var atomic = !parser.At("return");
                var body = parser.TakeRest();
                function.Body = new StoredSql(parser.File, [.. body.Take(body.Count - (atomic ? 1 : 0))]);
            }
            else
            {
                function.IsStrict &= !parser.At("called");
                parser.Skip();
            }
        }
    }
}
