namespace CompiledShapley.Postgres.Sessions;

/// <summary>The object ids of built-in types, which are the same on every server.</summary>
internal static class TypeOid
{
    public const uint Boolean = 16;
    public const uint InternalChar = 18;
    public const uint Name = 19;
    public const uint BigInt = 20;
    public const uint SmallInt = 21;
    public const uint Integer = 23;
    public const uint Text = 25;
    public const uint Oid = 26;
    public const uint Json = 114;
    public const uint Real = 700;
    public const uint Double = 701;
    public const uint Unknown = 705;
    public const uint PaddedChar = 1042;
    public const uint VarChar = 1043;
    public const uint Date = 1082;
    public const uint Timestamp = 1114;
    public const uint TimestampTz = 1184;
    public const uint Numeric = 1700;
    public const uint Uuid = 2950;

    /// <summary>Types that users and extensions define have this id or a higher one.</summary>
    public const uint FirstUserDefined = 16_384;
}
