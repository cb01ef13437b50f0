using System.Runtime.InteropServices;

namespace CompiledShapley.Cli.Hosting;

/// <summary>The first Ctrl-C interrupts, the second or a SIGTERM cancels, and one more ends the process at once.</summary>
internal sealed class Signals : IDisposable
{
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
        Array.ForEach(registrations, registration => registration.Dispose());
        any.Dispose();
        interrupt.Dispose();
        cancellation.Dispose();
    }

    private static void Raise(PosixSignalContext signal, CancellationTokenSource source)
    {
        signal.Cancel = !source.IsCancellationRequested;

        // Callbacks may run the rest of the command, and the handler must return to hear the next signal.
        _ = source.CancelAsync();
    }
}
