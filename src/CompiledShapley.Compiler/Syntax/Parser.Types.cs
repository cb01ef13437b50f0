namespace CompiledShapley.Compiler.Syntax;

/// <summary>Type names.</summary>
internal sealed partial class Parser
{
    private static readonly Dictionary<string, string> KeywordTypes = new()
    {
        ["int"] = "int4",
        ["integer"] = "int4",
        ["smallint"] = "int2",
        ["bigint"] = "int8",
        ["real"] = "float4",
        ["float"] = "float8",
        ["decimal"] = "numeric",
        ["dec"] = "numeric",
        ["numeric"] = "numeric",
        ["boolean"] = "bool",
        ["character"] = "bpchar",
        ["char"] = "bpchar",
        ["nchar"] = "bpchar",
        ["varchar"] = "varchar",
        ["bit"] = "bit",
        ["time"] = "time",
        ["timestamp"] = "timestamp",
        ["interval"] = "interval",
    };

    public TypeSyntax Type(bool allowArray = true)
    {
        var type = AtKeywordType() ? KeywordType() : new TypeSyntax(QualifiedName(), Modifiers(), false);
        while (allowArray && AtAny("[", "array"))
        {
            Skip();
            type = type with { IsArray = true };
        }

        return type;
    }

    private bool AtKeywordType() =>
        (Current.Kind == TokenKind.Word && KeywordTypes.ContainsKey(Current.Text))
        || At("double", "precision")
        || At("national", "character")
        || At("national", "char");

    private TypeSyntax KeywordType()
    {
        var start = Here;
        Accept("national");
        var name = Accept("double", "precision") ? "float8" : KeywordTypes[Advance().Text];
        if (name is "bpchar" or "bit" && Accept("varying"))
        {
            name = name == "bit" ? "varbit" : "varchar";
        }

        var fields = name == "interval" ? IntervalFields() : null;
        var modifiers = Modifiers();
        if (name is "time" or "timestamp" && !Accept("without", "time", "zone") && Accept("with", "time", "zone"))
        {
            name += "tz";
        }
        else if (name == "float8" && modifiers.Count == 1)
        {
            (name, modifiers) = (int.TryParse(modifiers[0], out var bits) && bits <= 24 ? "float4" : name, []);
        }
        else if (name is "bpchar" or "bit" && modifiers.Count == 0)
        {
            modifiers = ["1"];
        }

        return new TypeSyntax(new QualifiedName(Since(start), "pg_catalog", name), modifiers, false)
        {
            Fields = fields,
        };
    }

    private List<string> Modifiers() =>
        !At("(")
            ? []
            : Parenthesized(() => List(() => Current.IsName ? Label().ToString() : AcceptAny("-") + Integer()));

    private string? IntervalFields()
    {
        var first = AcceptAny("year", "month", "day", "hour", "minute", "second");
        return first is not null && Accept("to")
            ? $"{first} to {ExpectAny("month", "hour", "minute", "second")}"
            : first;
    }
}
