namespace CompiledShapley.Plans;

/// <summary>How a value arrives from the database.</summary>
internal enum DatumKind
{
    Null,
    Boolean,

    /// <summary>An integer or a <c>numeric</c>.</summary>
    Exact,

    /// <summary>A float, or a <c>numeric</c> that is NaN or infinite.</summary>
    Double,

    /// <summary>A string, or any type that travels in its text form: uuid, time, interval, enum and the rest.</summary>
    Text,
    Date,
    Timestamp,
    TimestampTz,
}
