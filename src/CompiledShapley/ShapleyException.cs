namespace CompiledShapley;

/// <summary>What kept an explanation from being made.</summary>
public enum ShapleyError
{
    /// <summary>The query, its parameters or the options are wrong, or do not fit the database.</summary>
    Usage,

    /// <summary>The data holds something that cannot be read or has no meaning as a value.</summary>
    Data,

    /// <summary>The work would pass a limit on players, memory or exact computation.</summary>
    Limit,

    /// <summary>The database could not be reached, or failed.</summary>
    Database,
}

/// <summary>An explanation could not be made. The message says why, and what to do.</summary>
public class ShapleyException : Exception
{
    internal ShapleyException(ShapleyError error, string message, Exception? cause = null)
        : base(message, cause) => Error = error;

    /// <summary>The kind of cause.</summary>
    public ShapleyError Error { get; }
}
