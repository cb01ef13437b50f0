using System.Text;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Hosting;

namespace CompiledShapley.Cli.Output;

/// <summary>Standard output. A short result that fails leaves nothing there; a long one ends in a line that no reader takes for data.</summary>
internal sealed class StandardDestination(Terminal terminal, OutputFormat format) : Destination
{
    private bool started,
        complete,
        insideQuotes;

    public override int? Width => terminal.Width;

    public override void Complete()
    {
        Flush();
        complete = true;
    }

    public override void Dispose()
    {
        if (started && !complete && !terminal.IsOutputClosed())
        {
            // CSV has no closing bracket to leave out, so it ends in a field whose quote is never closed.
            terminal.Output.Write(format == OutputFormat.Csv && !insideQuotes ? "\n\""u8 : "\n"u8);
            terminal.Output.Write("shapley: this result is incomplete\n"u8);
        }
    }

    protected override void Send(ReadOnlySpan<byte> bytes)
    {
        started |= !bytes.IsEmpty;
        insideQuotes ^= format == OutputFormat.Csv && bytes.Count((byte)'"') % 2 == 1;

        // A table has styles of its own and escapes its cells. In the other formats, whatever a screen would obey is data.
        terminal.Write(
            Width is null || format == OutputFormat.Table
                ? bytes
                : Encoding.UTF8.GetBytes(Printable.Lines(Encoding.UTF8.GetString(bytes)))
        );
    }
}
