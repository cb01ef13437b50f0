namespace CompiledShapley.Generator.Models;

/// <summary>Hands out the names of one C# scope. A name that is taken gets underscores until it is free.</summary>
internal sealed class NameScope(params string[] reserved)
{
    private static readonly string[] ObjectMembers =
    [
        "Equals",
        "Finalize",
        "GetHashCode",
        "GetType",
        "MemberwiseClone",
        "ReferenceEquals",
        "ToString",
    ];

    private readonly HashSet<string> taken = [.. reserved];

    public static NameScope InRecord(string record) =>
        new([record, "Clone", "Deconstruct", "PrintMembers", .. ObjectMembers]);

    // This list must not grow with the base class: a new entry would rename a property that users' code has.
    public static NameScope InAnswer(string answer) =>
        new([answer, "Baseline", "Find", "GetTable", "Key", "Report", "Rows", "Value", .. ObjectMembers]);

    public static NameScope InEvaluator(string evaluator, string coalition) =>
        new([
            evaluator,
            coalition,
            "DisposeAsync",
            "EvaluateAllAsync",
            "EvaluateAsync",
            "ExplainAsync",
            "GetPlayers",
            "Key",
            "LoadAsync",
            "OpenAsync",
            .. ObjectMembers,
        ]);

    public static NameScope InSegment(string segment, string dimension) =>
        new([segment, dimension, "Conditions", "GetCondition", "IsParameter", .. ObjectMembers]);

    public string Take(string name)
    {
        while (!taken.Add(name))
        {
            name += "_";
        }

        return name;
    }
}
