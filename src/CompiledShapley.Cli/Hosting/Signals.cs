using System.Runtime.InteropServices;

namespace CompiledShapley.Cli.Hosting;

/// <summary>
/// The first Ctrl-C interrupts, the second or a SIGTERM cancels, and one more ends the process at once. Work that does not
/// notice a cancellation, such as waiting for input or for a server, is cut off.
/// </summary>
internal sealed partial class Signals : IDisposable
{
    private const int ExitCode = 1;

    // Long enough to cancel a statement on a server, and short enough to be gone within a second.
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(600);
    private static readonly TimeSpan MessageWait = TimeSpan.FromMilliseconds(50);

    private readonly ManualResetEventSlim ended = new();
    private readonly CancellationTokenSource interrupt = new(),
        cancellation = new(),
        any;
    private readonly PosixSignalRegistration[] registrations;

    public Signals()
    {
        any = CancellationTokenSource.CreateLinkedTokenSource(interrupt.Token, cancellation.Token);
        registrations =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
                Raise(signal, interrupt.IsCancellationRequested ? cancellation : interrupt)
            ),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal => Raise(signal, cancellation)),
        ];
    }

    public CancellationToken Any => any.Token;

    public CancellationToken Interrupt => interrupt.Token;

    public CancellationToken Cancellation => cancellation.Token;

    public void Dispose()
    {
        ended.Set();
        Array.ForEach(registrations, registration => registration.Dispose());
        any.Dispose();
        interrupt.Dispose();
        cancellation.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "_exit")]
    private static partial void ExitAtOnce(int code);

    private void CutOffAfterGrace()
    {
        if (ended.Wait(Grace))
        {
            return;
        }

        // Standard error may be a full pipe.
        var message = new Thread(() => Console.Error.WriteLine("shapley: Cancelled. Any result is incomplete."))
        {
            IsBackground = true,
        };
        message.Start();
        message.Join(MessageWait);

        // The earlier handlers remove drafts and spilled rows. This last one skips DuckDB's destructors, whose threads are still at work.
        if (!OperatingSystem.IsWindows())
        {
            AppDomain.CurrentDomain.ProcessExit += (_, _) => ExitAtOnce(ExitCode);
        }

        Environment.Exit(ExitCode);
    }

    private void Raise(PosixSignalContext signal, CancellationTokenSource source)
    {
        signal.Cancel = !source.IsCancellationRequested;
        if (signal.Cancel && source == cancellation)
        {
            // The pool's threads may all be busy.
            new Thread(CutOffAfterGrace) { IsBackground = true }.Start();
        }

        // Callbacks may run the rest of the command, and the handler must return to hear the next signal.
        _ = source.CancelAsync();
    }
}
