using System.Collections;
using System.Globalization;

namespace CompiledShapley.Plans.Writing;

/// <summary>A part of a plan on its way to text. It has the shape of JSON.</summary>
internal abstract record PlanNode
{
    public static implicit operator PlanNode(int number) => new WordNode(number.ToString(CultureInfo.InvariantCulture));

    public static implicit operator PlanNode?(int? number) => number is { } value ? (PlanNode)value : null;

    /// <summary>A flag that is false is left out.</summary>
    public static implicit operator PlanNode?(bool flag) => flag ? new WordNode("true") : null;

    public static implicit operator PlanNode?(string? text) => text is null ? null : new TextNode(text);

    public static implicit operator PlanNode(int[] numbers) => Of(numbers, number => number);

    public static implicit operator PlanNode(string[] texts) => Of(texts, text => new TextNode(text));

    public static PlanNode? Real(double? number) =>
        number is { } value ? new WordNode(value.ToString("R", CultureInfo.InvariantCulture)) : null;

    public static PlanNode Of<T>(IEnumerable<T> items, Func<T, PlanNode> describe) =>
        new ListNode([.. items.Select(describe)]);
}

/// <summary>A number or <c>true</c>.</summary>
internal sealed record WordNode(string Word) : PlanNode;

internal sealed record TextNode(string Text) : PlanNode;

internal sealed record ListNode(IReadOnlyList<PlanNode> Items) : PlanNode;

/// <summary>An operator and its operands. In JSON it is a list that starts with the operator's name.</summary>
internal sealed record OperatorNode(string Name, IReadOnlyList<PlanNode> Operands) : PlanNode;

/// <summary>Named fields. Those that are null or an empty list are left out.</summary>
internal sealed record ObjectNode : PlanNode, IEnumerable<(string Name, PlanNode Value)>
{
    private readonly List<(string Name, PlanNode Value)> fields = [];

    public void Add(string name, PlanNode? value)
    {
        if (value is not (null or ListNode { Items.Count: 0 }))
        {
            fields.Add((name, value));
        }
    }

    public IEnumerator<(string Name, PlanNode Value)> GetEnumerator() => fields.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
