using System.Collections.Concurrent;
using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Database.Tests.Proof.Generation;
using CompiledShapley.Testing;
using CsCheck;
using Xunit.Abstractions;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>
/// Random queries over random tables mean the same to every evaluator, on both engines, as to PostgreSQL.
/// SHAPLEY_PROOF_QUERIES sets how many there are, and SHAPLEY_PROOF_SEED which.
/// </summary>
public sealed class ProofTests(ITestOutputHelper output)
{
    private const int QueriesPerWorld = 25;
    private const int MaxFailures = 12;
    private const string Compared = "queries compared";

    private static readonly Gen<(ulong World, ulong Queries)> Seeds = Gen.Select(Gen.ULong.Uniform, Gen.ULong.Uniform);

    private readonly ConcurrentQueue<string> failures = new();
    private readonly ConcurrentDictionary<string, bool> causes = new();
    private readonly Tally tally = new();

    [Fact]
    public async Task Random_queries_agree_with_PostgreSQL_on_only_the_present_rows()
    {
        var queries = await ProveAsync(QueryWriter.Write, defaultQueries: 250);
        Assert.All(["flat", "nested", "general"], kind =>
            Assert.InRange(tally[$"{kind} queries"], queries / 20, int.MaxValue)
        );
    }

    [Fact]
    public Task Random_queries_of_one_window_function_agree_too() =>
        ProveAsync(QueryWriter.WriteWindow, defaultQueries: 100);

    [Fact]
    public async Task Each_mismatch_that_was_once_found_stays_mended()
    {
        var files = Directory.GetFiles(
            Path.Combine(Repository.Root, "tests", "CompiledShapley.Database.Tests", "Proof", "Regressions"),
            "*.sql"
        );
        await using var bench = new Bench();
        foreach (var file in files.Order(StringComparer.Ordinal))
        {
            var subject = ProofCase.Parse(await File.ReadAllTextAsync(file));
            await bench.LoadAsync(subject.Script);
            if (
                await Record.ExceptionAsync(() => Trial.RunAsync(bench, subject, seed: 0, thorough: true, tally)) is
                { } failure
            )
            {
                failures.Enqueue(
                    $"{Path.GetFileName(file)}: {failure.Message}\n{(failure as MismatchException)?.LastQuery}"
                );
            }
        }

        Assert.NotEmpty(files);
        Assert.True(failures.IsEmpty, string.Join("\n\n", failures));
    }

    private static int Setting(string name, int otherwise) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : otherwise;

    /// <summary>Mutes one choice after another, and keeps each that leaves a shorter query that still fails.</summary>
    private static async Task<string> ShrinkAsync(
        Bench bench,
        Func<World, Dice, ProofCase> write,
        World world,
        int seed,
        MismatchException failure
    )
    {
        var (muted, tried, dice) = (new HashSet<ulong>(), new HashSet<ulong>(), new Dice((ulong)seed));
        var smallest = write(world, dice);
        while (dice.Drawn.Find(tried.Add) is not 0 and var choice)
        {
            var simpler = new Dice((ulong)seed, new HashSet<ulong>(muted) { choice });
            var candidate = write(world, simpler);
            if (
                candidate.Sql.Length < smallest.Sql.Length
                && await Record.ExceptionAsync(() =>
                    Trial.RunAsync(bench, candidate, seed, thorough: false, new Tally(), failure.Engine)
                )
                    is MismatchException mismatch
                && mismatch.Engine == failure.Engine
            )
            {
                muted.Add(choice);
                (smallest, dice, failure) = (candidate, simpler, mismatch);
            }
        }

        return $"-- {failure.Message.ReplaceLineEndings("\n-- ")}\n{smallest}\n/* The last query was:\n{failure.LastQuery} */\n";
    }

    /// <summary>Runs the trials, and says how many queries were asked for.</summary>
    private async Task<int> ProveAsync(Func<World, Dice, ProofCase> write, int defaultQueries)
    {
        var (queries, seed) = (Setting("SHAPLEY_PROOF_QUERIES", defaultQueries), Setting("SHAPLEY_PROOF_SEED", 1));
        var worlds = new ConcurrentQueue<int>(Enumerable.Range(0, (queries + QueriesPerWorld - 1) / QueriesPerWorld));
        await Task.WhenAll(
            Enumerable
                .Range(0, Math.Min(Environment.ProcessorCount + 1, 8))
                .Select(_ =>
                    Task.Run(async () =>
                    {
                        await using var bench = new Bench();
                        while (failures.Count < MaxFailures && worlds.TryDequeue(out var world))
                        {
                            // CsCheck seeds only the first sample of a run, so each world is a run of its own.
                            await Seeds.SampleAsync(
                                (data, texts) => RunAsync(bench, write, new World(data), new Dice(texts)),
                                seed: new PCG((uint)world, (ulong)seed).ToString(),
                                iter: 1,
                                threads: 1
                            );
                        }
                    })
                )
        );

        output.WriteLine($"Seed {seed}:\n{tally}");
        Assert.True(
            failures.IsEmpty,
            $"Seed {seed}. Each case below can be saved as a file in Proof/Regressions.\n\n{string.Join("\n\n", failures)}"
        );
        Assert.InRange(tally[Compared], queries, queries + QueriesPerWorld);
        Assert.InRange(tally["queries whose value varies"], queries / 2, int.MaxValue);
        return queries;
    }

    private async Task RunAsync(Bench bench, Func<World, Dice, ProofCase> write, World world, Dice seeds)
    {
        await bench.LoadAsync(world.Script);
        for (int compared = 0, invalid = 0; compared < QueriesPerWorld && failures.Count < MaxFailures; )
        {
            var seed = seeds.Below(int.MaxValue);
            var subject = write(world, new Dice((ulong)seed));
            try
            {
                if (await Trial.RunAsync(bench, subject, seed, thorough: false, tally))
                {
                    tally.Count(Compared);
                    compared++;
                }
            }
            catch (OracleException e) when (++invalid < QueriesPerWorld)
            {
                tally.Count($"more that PostgreSQL rejects: {e.Message}");
            }
            catch (MismatchException e)
            {
                // Shrinking is slow, so a fault that many queries share is shown once. Wrong values may each have a cause of their own.
                var cause = e.Message.Contains(", not ", StringComparison.Ordinal)
                    ? e.Message
                    : Regex.Replace(e.Message, @"key \(.*?\)|[0-9]+|""[^""]*""|\w+\.\w+", "");
                if (causes.TryAdd(cause, true))
                {
                    failures.Enqueue(await ShrinkAsync(bench, write, world, seed, e));
                }

                tally.Count("mismatches");
                compared++;
            }
        }
    }
}
