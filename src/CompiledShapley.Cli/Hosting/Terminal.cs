using CompiledShapley.Cli.Output;

namespace CompiledShapley.Cli.Hosting;

/// <summary>The process's surroundings: its two streams, its signals and the files that it opens.</summary>
internal sealed class Terminal(Stream output, TextWriter error)
{
    private readonly Lock screen = new();
    private int statusLength;

    public Stream Output => output;

    public TextWriter Error => error;

    /// <summary>The columns of the screen that standard output goes to; null when it is piped.</summary>
    public int? Width { get; init; }

    public bool ErrorIsInteractive { get; init; }

    public Func<bool> IsOutputClosed { get; init; } = () => false;

    /// <summary>Asks for the best estimate so far.</summary>
    public CancellationToken Interrupt { get; init; }

    /// <summary>Abandons the work.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Either of the two, for work that has no estimate to give.</summary>
    public CancellationToken AnySignal { get; init; }

    public Func<Stream> OpenInput { get; init; } = () => Stream.Null;

    public Func<string, string?> Variable { get; init; } = _ => null;

    public Passwords Passwords { get; set; } = new([]);

    public OpenedFiles Files { get; } = new();

    /// <summary>Writes a message to standard error. It may quote data and arguments, so passwords and escapes are taken out.</summary>
    public void Tell(string message)
    {
        lock (screen)
        {
            ShowStatus("");
            error.WriteLine(Printable.Lines(Passwords.Hide(message)));
        }
    }

    /// <summary>Replaces the screen's last line, which is wiped before anything else is written.</summary>
    public void ShowStatus(string status)
    {
        lock (screen)
        {
            if (statusLength > 0 || status.Length > 0)
            {
                error.Write($"\r{status.PadRight(statusLength)}\r");
                statusLength = status.Length;
            }
        }
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (Width is null)
        {
            output.Write(bytes);
        }
        else
        {
            lock (screen)
            {
                ShowStatus("");
                output.Write(bytes);
            }
        }

        if (IsOutputClosed())
        {
            throw new OutputClosedException();
        }
    }
}
