using System.Globalization;

namespace CompiledShapley.Plans;

/// <summary>The statements of a plan, and the parts that they share. <see cref="TemplateName.Job"/> says what each is for.</summary>
internal enum TemplateKind
{
    Definition,
    Narrowed,
    Filtered,
    Masked,
    Players,
    NumberedPlayers,
    Body,
    Answers,
    Key,
    Value,
    Count,
    Totals,
    Batch,
    Load,
    Stream,
    ClosedForm,
    ClosedFormOfOne,
    Candidates,
    Find,
    Id,
    Create,
}

/// <summary>Names one template of a plan.</summary>
/// <param name="Kind">Its kind.</param>
/// <param name="Number">Which view or statement, counted from 1, or which player table, counted from 0.</param>
internal readonly record struct TemplateName(TemplateKind Kind, int? Number = null)
{
    private static readonly (TemplateKind Kind, string Name, string Job)[] Kinds =
    [
        (
            TemplateKind.Definition,
            "definition",
            "A part of V_Q: joins and filters that no coalition or parameter changes."
        ),
        (TemplateKind.Narrowed, "narrowed", "The rows of that view that the parameters and the key leave."),
        (TemplateKind.Filtered, "filtered", "The rows of that view whose players are all in one coalition."),
        (TemplateKind.Masked, "masked", "The rows of that view whose players are all in one coalition of a batch."),
        (TemplateKind.Players, "players", "The listed ids of one player table."),
        (TemplateKind.NumberedPlayers, "numbered_players", "Those ids, each with its position in a coalition's bits."),
        (TemplateKind.Body, "body", "The rest of the query, over the views and without its ORDER BY and LIMIT."),
        (
            TemplateKind.Answers,
            "answers",
            "Lists the answers: the key and value of each row of the result, in its order."
        ),
        (TemplateKind.Key, "key", "Converts a named answer's key to the types of its columns."),
        (TemplateKind.Value, "value", "Q': one answer's value for one coalition."),
        (TemplateKind.Count, "count", "Gives a named answer's value, and how many rows of the result have its key."),
        (TemplateKind.Totals, "totals", "Gives each answer's value, with all players or without some."),
        (TemplateKind.Batch, "batch", "Q' for many coalitions in one round trip, each a string of bits."),
        (TemplateKind.Load, "load", "Loads the rows from which the memory program builds each answer's circuit."),
        (TemplateKind.Stream, "stream", "Loads those rows for all answers in one pass, sorted by answer."),
        (TemplateKind.ClosedForm, "closed_form", "Ranks the players of a sum or count in the database."),
        (
            TemplateKind.ClosedFormOfOne,
            "closed_form_of_one",
            "Ranks them for one answer over one table, without a sort."
        ),
        (
            TemplateKind.Candidates,
            "candidates",
            "Lists one table's players where the database evaluates the coalitions."
        ),
        (TemplateKind.Find, "find", "Looks up a named player in its table."),
        (TemplateKind.Id, "id", "Converts a named player's id, where a stored view stands in for its table."),
        (TemplateKind.Create, "create", "Stores a part of V_Q, or indexes it."),
    ];

    /// <summary>A sentence on what the template is for.</summary>
    public string Job => Entry.Job;

    private (TemplateKind Kind, string Name, string Job) Entry => Array.Find(Kinds, Is(Kind));

    public static implicit operator TemplateName(TemplateKind kind) => new(kind);

    /// <summary>Reads what <see cref="ToString"/> writes; null for any other text.</summary>
    public static TemplateName? Parse(string text)
    {
        var name = text.TrimEnd('0', '1', '2', '3', '4', '5', '6', '7', '8', '9');
        var known = Array.FindIndex(Kinds, entry => entry.Name == name);
        int? number = name == text ? null : int.Parse(text.Substring(name.Length), CultureInfo.InvariantCulture);
        return known < 0 ? null : new TemplateName(Kinds[known].Kind, number);
    }

    public override string ToString() => Entry.Name + Number?.ToString(CultureInfo.InvariantCulture);

    private static Predicate<(TemplateKind Kind, string Name, string Job)> Is(TemplateKind kind) =>
        entry => entry.Kind == kind;
}
