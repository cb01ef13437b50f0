using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.Json;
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

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_web_sample_serves_an_explanation(bool onPostgres)
    {
        await using var scratch = onPostgres ? await SampleData.InPostgresAsync() : null;
        var folder = Path.Combine(Repository.Root, "samples", "Web", "bin", Dotnet.Configuration, "net10.0");
        using var server = Dotnet.Start(
            folder,
            [
                "Web.dll",
                "--urls=http://127.0.0.1:0",
                .. onPostgres ? [$"--ConnectionStrings:Shop={scratch.Source}"] : Array.Empty<string>(),
            ]
        );
        try
        {
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
            {
                BaseAddress = await AddressAsync(server),
            };
            var answer = JsonElement.Parse(await client.GetStringAsync("/"));

            Assert.Equal(2319.5, answer.GetProperty("value").GetDouble());
            Assert.Equal(
                23417,
                answer.GetProperty("orders")[0].GetProperty("player").GetProperty("orderkey").GetInt32()
            );
            Assert.Equal(2319.5 / 3, answer.GetProperty("orders")[0].GetProperty("value").GetDouble(), 9);
            Assert.Equal(
                HttpStatusCode.BadRequest,
                (await client.GetAsync("/revenue/Cust1456?since=never")).StatusCode
            );
        }
        finally
        {
            server.Kill();
            await server.WaitForExitAsync();
        }
    }

    private static double Number(Group text) => double.Parse(text.Value, CultureInfo.InvariantCulture);

    private static async Task<Uri> AddressAsync(Process server)
    {
        while (await server.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.Split("Now listening on: ") is [_, var address])
            {
                return new Uri(address);
            }
        }

        throw new InvalidOperationException("The sample ended: " + await server.StandardError.ReadToEndAsync());
    }
}
