using CompiledShapley.Engines;

namespace CompiledShapley.Queries.Dialects;

/// <summary>All that differs between engines in the SQL that is put together at run time. The compiler's dialects do the rest.</summary>
internal abstract class StatementDialect
{
    private static readonly StatementDialect[] All = [new PostgresStatements(), new DuckDbStatements()];

    public abstract Engine Engine { get; }

    /// <summary>The type of a string of bits.</summary>
    public abstract string BitsType { get; }

    /// <summary>What CREATE and DROP call a stored view.</summary>
    public abstract string StoredViewKind { get; }

    /// <summary>Gives whether the stored view of the name <c>$1</c> exists.</summary>
    public abstract string StoredViewExists { get; }

    /// <summary>What this process's changes to stored views take turns on, where the engine does not make them wait.</summary>
    public virtual SemaphoreSlim? WriterQueue => null;

    public static StatementDialect Of(Engine engine) => All.First(dialect => dialect.Engine == engine);

    /// <summary>The operator that takes the same values of a type for equal as GROUP BY does.</summary>
    public virtual string Equality(string type) => "=";

    /// <summary>That a value of a type is in an array.</summary>
    public abstract string AnyOf(string value, string type, string array);

    /// <summary>That a row fails the test of whether its player is listed.</summary>
    public abstract string IsUnlisted(string test);

    /// <summary>A value in PostgreSQL's input syntax, or a list of them, as the engine reads it.</summary>
    public virtual object? Argument(object? value, string type, ColumnShape column) => value;

    /// <summary>The type to cast such a value to.</summary>
    public virtual string ArgumentType(object? value, string type) => type;

    /// <summary>Statements that wait until no other process is changing the stored views of that name.</summary>
    public virtual IEnumerable<Statement> LockStoredViews(string stem) => [];

    /// <summary>Statements that gather the planner's statistics of stored views that have just been filled.</summary>
    public virtual IEnumerable<Statement> Analyze(IEnumerable<string> views) => [];

    /// <summary>Statements that refresh stored views in place; null where they must be dropped and created.</summary>
    public virtual IEnumerable<Statement>? Refresh(IEnumerable<string> views) => null;
}
