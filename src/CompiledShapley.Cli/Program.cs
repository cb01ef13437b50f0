using System.Text;
using CompiledShapley.Cli;
using CompiledShapley.Cli.Hosting;

if (args is ["explain" or "compare" or "view", _, _, ..])
{
    WarmUp.Start();
}

using var signals = new Signals();
using var error = new StreamWriter(Console.OpenStandardError(), new UTF8Encoding(false)) { AutoFlush = true };
using var output = Console.OpenStandardOutput();
if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
{
    Console.OutputEncoding = new UTF8Encoding(false);
}

var dumb = Environment.GetEnvironmentVariable("TERM") == "dumb";
return await CommandLine.RunAsync(
    args,
    new Terminal(output, error)
    {
        Width =
            Console.IsOutputRedirected || dumb ? null
            : Console.WindowWidth is > 0 and var width ? width
            : 80,
        ErrorIsInteractive = !Console.IsErrorRedirected && !dumb,
        IsOutputClosed = StandardOutput.IsClosed,
        Interrupt = signals.Interrupt,
        Cancellation = signals.Cancellation,
        AnySignal = signals.Any,
        Variable = Environment.GetEnvironmentVariable,
        OpenInput = Console.OpenStandardInput,
    }
);
