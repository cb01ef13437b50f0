using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

public sealed class SampleTests
{
    [Fact]
    public async Task The_quickstart_shows_exact_and_sampled_values_from_the_vectorized_evaluator()
    {
        var output = await Dotnet.RunAsync(
            Repository.Root,
            "run",
            "--project",
            "samples/Quickstart",
            "--no-build",
            "-c",
            Dotnet.Configuration
        );

        Assert.Contains("2319.50?", output, StringComparison.Ordinal);
        Assert.Contains("would cost 579.88", output, StringComparison.Ordinal);
        var order = Regex.Match(output, @"\norder 23417 +(\S+) +(\S+) +(\S+)").Groups;
        var (exact, sampled, error) = (Number(order[1]), Number(order[2]), Number(order[3]));
        Assert.InRange(error, 0.1, exact / 4);
        Assert.Equal(exact, sampled, 4 * error);
        Assert.Matches("on (128|256|512)-bit vectors", output);
    }

    private static double Number(Group text) => double.Parse(text.Value, CultureInfo.InvariantCulture);
}
