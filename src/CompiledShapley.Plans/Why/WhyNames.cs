using System.Globalization;

namespace CompiledShapley.Plans;

/// <summary>The names by which the runtime's SQL and a <see cref="WhyPlan"/>'s fit together.</summary>
internal static class WhyNames
{
    /// <summary>What the games read in place of the facts: <see cref="WhySql.Facts"/> with each row's <see cref="Group"/>.</summary>
    public const string FactsTable = "shapley_facts";

    /// <summary>The change game's players: one row with a <see cref="Group"/> for each group, and one for <see cref="SettingGroup"/>.</summary>
    public const string GroupsTable = "shapley_groups";

    public const string Group = "shapley_group";

    /// <summary>The player that stands for the uses of the parameters where no fact row is in scope.</summary>
    public const int SettingGroup = -1;

    /// <summary>Whether a row of <see cref="WhySql.Rows"/> counts in the earlier setting.</summary>
    public const string InEarlier = "in_earlier";

    public const string InLater = "in_later";

    /// <summary>A repeatable random number below <see cref="Draws"/>, by which rows are sampled.</summary>
    public const string Draw = "draw";

    public const int Draws = 1 << 20;

    public static string Attribute(int index) => Numbered("shapley_attribute", index);

    /// <summary>A term's operand in the earlier setting; NULL where the row does not count.</summary>
    public static string EarlierTerm(int index) => Numbered("earlier", index);

    public static string LaterTerm(int index) => Numbered("later", index);

    /// <summary>The switch without which an attribute is NULL, and its tables are not joined.</summary>
    public static string Uses(int attribute) => Numbered("uses", attribute);

    /// <summary>The switch that says that the caller gave a key column.</summary>
    public static string Given(int key) => Numbered("given", key);

    public static string KeyArgument(int key) => Numbered("shapley_key", key);

    public static string EarlierArgument(string later) => "shapley_earlier_" + later;

    private static string Numbered(string stem, int number) => stem + number.ToString(CultureInfo.InvariantCulture);
}
