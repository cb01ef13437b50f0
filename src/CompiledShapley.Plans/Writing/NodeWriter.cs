using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace CompiledShapley.Plans.Writing;

/// <summary>Writes nodes as indented text: a node stands on one line if that fits, and otherwise each of its parts does.</summary>
internal sealed class NodeWriter
{
    private const int LineWidth = 110;

    // Without a limit, the indentation of deeply nested formulas would grow with the square of their depth.
    private const int MaxIndentedDepth = 24;

    private readonly StringBuilder text = new();
    private readonly bool isJson;

    private NodeWriter(bool isJson) => this.isJson = isJson;

    public static string Json(PlanNode node) => new NodeWriter(isJson: true).Write(node);

    /// <summary>For people: without quotes, and with <c>Add(a, b)</c> for <c>["Add", a, b]</c>.</summary>
    public static string Outline(PlanNode node) => new NodeWriter(isJson: false).Write(node);

    /// <summary>What is left of a line's room after the node, roughly. It stops counting once that is negative.</summary>
    private static int RoomAfter(PlanNode node, int room)
    {
        const int punctuation = 4;
        room -= node switch
        {
            WordNode word => word.Word.Length + 2,
            TextNode quoted => quoted.Text.Length + punctuation,
            OperatorNode call => call.Name.Length + punctuation + 2,
            _ => punctuation,
        };
        foreach (var (name, part) in Parts(node))
        {
            if (room < 0)
            {
                break;
            }

            room = RoomAfter(part, room - (name is null ? 0 : name.Length + punctuation));
        }

        return room;
    }

    private static IEnumerable<(string? Name, PlanNode Value)> Parts(PlanNode node) =>
        node switch
        {
            ObjectNode fields => fields.Select(field => ((string?)field.Name, field.Value)),
            ListNode list => list.Items.Select(item => ((string?)null, item)),
            OperatorNode call => call.Operands.Select(item => ((string?)null, item)),
            _ => [],
        };

    private string Write(PlanNode node)
    {
        Write(node, depth: 0, isOnOneLine: false);
        return text.ToString();
    }

    private void Write(PlanNode node, int depth, bool isOnOneLine)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        switch (node)
        {
            case WordNode word:
                text.Append(word.Word);
                break;
            case TextNode quoted:
                WriteText(quoted.Text);
                break;
            case OperatorNode call when isJson:
                Write(new ListNode([new TextNode(call.Name), .. call.Operands]), depth, isOnOneLine);
                break;
            case OperatorNode call:
                text.Append(call.Name);
                WriteParts(node, '(', ')', depth, isOnOneLine);
                break;
            case ListNode:
                WriteParts(node, '[', ']', depth, isOnOneLine);
                break;
            default:
                WriteParts(node, '{', '}', depth, isOnOneLine);
                break;
        }
    }

    private void WriteParts(PlanNode node, char open, char close, int depth, bool isOnOneLine)
    {
        isOnOneLine = isOnOneLine || depth >= MaxIndentedDepth || RoomAfter(node, LineWidth - (2 * depth)) >= 0;
        var isFirst = true;
        text.Append(open);
        foreach (var (name, part) in Parts(node))
        {
            text.Append(
                isFirst ? ""
                : isOnOneLine ? ", "
                : ","
            );
            isFirst = false;
            if (!isOnOneLine)
            {
                text.Append('\n').Append(' ', 2 * (depth + 1));
            }

            if (name is not null)
            {
                WriteText(name);
                text.Append(": ");
            }

            Write(part, depth + 1, isOnOneLine);
        }

        if (!isOnOneLine)
        {
            text.Append('\n').Append(' ', 2 * depth);
        }

        text.Append(close);
    }

    private void WriteText(string value)
    {
        if (!isJson)
        {
            text.Append(value);
            return;
        }

        text.Append('"');
        foreach (var c in value)
        {
            _ = c switch
            {
                '"' or '\\' => text.Append('\\').Append(c),
                < ' ' or > '~' => text.Append("\\u").Append(((int)c).ToString("x4", CultureInfo.InvariantCulture)),
                _ => text.Append(c),
            };
        }

        text.Append('"');
    }
}
