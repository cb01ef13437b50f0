namespace CompiledShapley.Compiler.Diagnostics;

/// <summary>Every diagnostic, numbered by stage: text, names, types, meaning, annotations, schema, plan.</summary>
internal static class DiagnosticKinds
{
    private static readonly List<DiagnosticKind> Kinds = [];

    /// <summary>The manual's section for each hundred of numbers.</summary>
    private static readonly Dictionary<int, string> Sections = new()
    {
        [0] = "text",
        [1] = "names",
        [2] = "types-and-clauses",
        [3] = "queries-without-a-meaning",
        [4] = "annotations-and-parameters",
        [5] = "schemas",
        [6] = "plans",
        [9] = "plans",
    };

    public static readonly DiagnosticKind SyntaxError = Add(1, "Syntax error");
    public static readonly DiagnosticKind UnsupportedSyntax = Add(2, "Unsupported syntax");
    public static readonly DiagnosticKind TooDeep = Add(3, "The query nests too deeply");
    public static readonly DiagnosticKind TooLarge = Add(4, "The query is too large");
    public static readonly DiagnosticKind UnreadableFile = Add(5, "The file cannot be read");
    public static readonly DiagnosticKind NoQuery = Add(6, "A query is missing");
    public static readonly DiagnosticKind AssumedEncoding = Add(
        7,
        "The file is read as Windows-1252",
        Severity.Warning
    );

    public static readonly DiagnosticKind UnknownTable = Add(101, "Unknown table");
    public static readonly DiagnosticKind UnknownColumn = Add(102, "Unknown column");
    public static readonly DiagnosticKind AmbiguousColumn = Add(103, "Ambiguous column");
    public static readonly DiagnosticKind UnknownAlias = Add(104, "The table is not in FROM");
    public static readonly DiagnosticKind DuplicateAlias = Add(105, "A name is defined twice");
    public static readonly DiagnosticKind UnknownFunction = Add(106, "Unknown function");
    public static readonly DiagnosticKind UndeclaredFunction = Add(
        107,
        "The schema does not describe the function",
        Severity.Info
    );
    public static readonly DiagnosticKind UnknownType = Add(108, "Unknown type");
    public static readonly DiagnosticKind UnknownWindow = Add(109, "Unknown window");

    public static readonly DiagnosticKind TypeMismatch = Add(201, "The types do not fit");
    public static readonly DiagnosticKind WrongArguments = Add(202, "The arguments do not fit the function");
    public static readonly DiagnosticKind InvalidLiteral = Add(203, "The constant does not fit its type");
    public static readonly DiagnosticKind CastNeeded = Add(204, "A cast is needed");
    public static readonly DiagnosticKind ColumnCount = Add(205, "Wrong number of columns");
    public static readonly DiagnosticKind UngroupedColumn = Add(206, "The column is neither grouped nor aggregated");
    public static readonly DiagnosticKind MisplacedCall = Add(207, "The function is not allowed here");
    public static readonly DiagnosticKind InvalidOrdering = Add(208, "Invalid ORDER BY, GROUP BY or DISTINCT ON item");
    public static readonly DiagnosticKind InvalidRecursion = Add(209, "Invalid recursive query");

    public static readonly DiagnosticKind VolatileFunction = Add(301, "The query is volatile");
    public static readonly DiagnosticKind NotAQuery = Add(302, "The statement does not only read");
    public static readonly DiagnosticKind HiddenRead = Add(303, "A function may read a player table");
    public static readonly DiagnosticKind NoIdentity = Add(304, "A player table has no identity");
    public static readonly DiagnosticKind OverlappingTables = Add(305, "A player's rows are read through two tables");
    public static readonly DiagnosticKind NoPlayers = Add(306, "The query reads no table");

    public static readonly DiagnosticKind UnknownAnnotation = Add(401, "Unknown annotation");
    public static readonly DiagnosticKind InvalidAnnotation = Add(402, "Invalid annotation");
    public static readonly DiagnosticKind DuplicateAnnotation = Add(403, "An annotation is repeated");
    public static readonly DiagnosticKind MissingName = Add(404, "The query needs a name");
    public static readonly DiagnosticKind DuplicateName = Add(405, "Two queries have the same name");
    public static readonly DiagnosticKind NotAPlayer = Add(406, "The table cannot hold players here");
    public static readonly DiagnosticKind UnknownOutput = Add(407, "Unknown output column");
    public static readonly DiagnosticKind AmbiguousValue = Add(408, "Several columns could be the value");
    public static readonly DiagnosticKind InvalidValue = Add(409, "The value is not a number or a boolean");
    public static readonly DiagnosticKind InvalidKey = Add(410, "The column cannot be part of the key");
    public static readonly DiagnosticKind UntypedParameter = Add(411, "A parameter's type cannot be inferred");
    public static readonly DiagnosticKind UnusedParameter = Add(412, "The query has no such parameter");
    public static readonly DiagnosticKind ValueChosen = Add(
        420,
        "One of several aggregates is explained",
        Severity.Warning
    );

    public static readonly DiagnosticKind NoSchema = Add(501, "No schema");
    public static readonly DiagnosticKind SkippedDefinition = Add(502, "A schema statement was skipped", Severity.Info);
    public static readonly DiagnosticKind BrokenDefinition = Add(
        503,
        "The query reads a table or view whose definition is unusable"
    );

    public static readonly DiagnosticKind GeneralClass = Add(601, "The query is in the general class", Severity.Info);
    public static readonly DiagnosticKind LineageNeedsNested = Add(
        602,
        "The lineage scope needs a flat or nested query"
    );
    public static readonly DiagnosticKind PlanTooLarge = Add(603, "The plan is too large");
    public static readonly DiagnosticKind NotOnDuckDb = Add(604, "The query does not run on DuckDB", Severity.Info);
    public static readonly DiagnosticKind InternalError = Add(999, "Internal error");

    public static IReadOnlyList<DiagnosticKind> All => Kinds;

    private static DiagnosticKind Add(int number, string title, Severity severity = Severity.Error)
    {
        Kinds.Add(
            new DiagnosticKind(FormattableString.Invariant($"SHAP{number:D4}"), title, severity, Sections[number / 100])
        );
        return Kinds[Kinds.Count - 1];
    }
}
