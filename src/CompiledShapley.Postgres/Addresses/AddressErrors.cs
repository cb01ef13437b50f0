namespace CompiledShapley.Postgres.Addresses;

/// <summary>
/// What is wrong with an address. No message quotes any part of it but a known parameter's name, since a password with an
/// unescaped character can end up in any part.
/// </summary>
internal static class AddressErrors
{
    public static ShapleyException Unreadable(string cause) =>
        new(ShapleyError.Usage, $"The PostgreSQL address cannot be read: {cause}.");

    public static ShapleyException Invalid(string parameter, string expected) =>
        Unreadable($"{LibpqParameters.Spell(parameter)} must be {expected}");

    /// <summary>For what libpq can do and Npgsql cannot, where going on without it would check less.</summary>
    public static ShapleyException Unsupported(string parameter, string advice) =>
        new(
            ShapleyError.Usage,
            $"The PostgreSQL connection parameter {LibpqParameters.Spell(parameter)} cannot be followed. {advice}"
        );
}
