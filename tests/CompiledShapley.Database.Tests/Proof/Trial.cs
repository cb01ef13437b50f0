using System.Numerics;
using CompiledShapley.Circuits;
using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Engines;
using CompiledShapley.Plans.Writing;
using CompiledShapley.Queries;
using CompiledShapley.Queries.Plans;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>Holds every way of evaluating one query against the oracle. Any difference is a <see cref="MismatchException"/>.</summary>
internal sealed class Trial
{
    private const int RandomCoalitions = 10;

    /// <summary>Up to this many players the oracle runs every coalition, and up to two more in a thorough trial.</summary>
    private const int OracleLimit = 5;

    /// <summary>Up to this many the memory evaluator does, once it has agreed with the oracle.</summary>
    private const int MemoryLimit = 11;

    private readonly CompiledPlan plan;
    private readonly Plan templates;
    private readonly QueryRunner runner;
    private readonly QueryRequest request;
    private readonly Oracle oracle;
    private readonly Tally tally;
    private Random random;
    private List<ulong> coalitions;

    private Trial(Bench bench, ProofCase subject, CompiledPlan plan, Random random, Tally tally)
    {
        (this.plan, this.random, this.tally) = (plan, random, tally);
        (templates, runner) = (plan.Plan, QueryRunner.Load(PlanText.Write(plan.Plan)));
        request = new QueryRequest([.. runner.Shape.Parameters.Select(parameter => subject.Arguments[parameter.Name])]);
        oracle = new Oracle(bench.Reference, subject, plan.Query, runner.Shape);
    }

    private bool IsThorough { get; init; }

    private bool IsSmall => oracle.Players.Count <= OracleLimit + (IsThorough ? 2 : 0);

    private bool IsGeneral => plan.Class == QueryClass.General;

    /// <summary>
    /// Checks a case. Unless <paramref name="thorough"/> is set, the seed chooses whether the costlier checks run, and most queries
    /// whose value is the same in every coalition are passed over. Returns whether this one was checked.
    /// </summary>
    public static async Task<bool> RunAsync(
        Bench bench,
        ProofCase subject,
        int seed,
        bool thorough,
        Tally tally,
        Engine? only = null
    )
    {
        var compiled = QueryCompiler.Compile(new SourceFile("Proof.sql", subject.Sql), bench.Schema);
        if (compiled.Diagnostics.Any(diagnostic => diagnostic.Kind == DiagnosticKinds.LineageNeedsNested))
        {
            return false;
        }

        if (
            compiled.Queries is not [var plan]
            || (plan.Plan.For(Engine.DuckDb).Refusal is not null && !subject.PostgresOnly)
        )
        {
            throw new MismatchException(
                $"The query was refused: {string.Join("\n", compiled.Diagnostics.Where(diagnostic => diagnostic.Kind != DiagnosticKinds.GeneralClass))}"
            );
        }

        var trial = new Trial(bench, subject, plan, new Random(seed), tally) { IsThorough = thorough };
        var (keys, varies) = await trial.ConsultAsync();
        if (!varies && !thorough && only is null && seed % 4 != 0)
        {
            return false;
        }

        Recorder[] databases = subject.PostgresOnly ? [new(bench.Postgres)] : [new(bench.Postgres), new(bench.DuckDb)];
        foreach (var database in databases.Where(database => only is null || database.Engine == only))
        {
            await trial.CheckAsync(database, keys, new Random(seed + (int)database.Engine));
        }

        tally.Count($"{trial.runner.Shape.ClassName} queries");
        tally.Count("queries on PostgreSQL alone", subject.PostgresOnly ? 1 : 0);
        tally.Count("queries whose value varies", varies ? 1 : 0);
        tally.Count("keys not in the result", keys.Except(trial.oracle.Answers).Count());
        return true;
    }

    private static async Task StageAsync(Recorder database, string stage, Func<Task> check)
    {
        try
        {
            await check();
        }
        catch (Exception e) when (e is not OracleException)
        {
            throw new MismatchException(
                $"{database.Engine}, {stage}: {(e is MismatchException or ShapleyException ? e.Message : e.ToString())}"
            )
            {
                Engine = database.Engine,
                LastQuery = database.LastQuery,
            };
        }
    }

    private static async Task<double[]> EvaluateAsync(Game game, List<ulong> sets, Func<int, int> bit)
    {
        var batch = new CoalitionBatch(game.PlayerCount, sets.Count) { Count = sets.Count };
        for (var player = 0; player < game.PlayerCount; player++)
        {
            for (var i = 0; i < sets.Count; i++)
            {
                batch.Row(player)[i / 64] |= Oracle.Has(sets[i], bit(player)) ? 1UL << i : 0;
            }
        }

        var values = new double[sets.Count];
        await game.EvaluateAsync(batch, values, CancellationToken.None);
        return values;
    }

    private static List<ulong> Subsets(int players) =>
        [.. Enumerable.Range(0, 1 << players).Select(bits => (ulong)bits)];

    /// <summary>A player's Shapley or Banzhaf value by its definition, from the value of every coalition.</summary>
    private static double Power(double[] values, int player, bool banzhaf)
    {
        var n = BitOperations.Log2((uint)values.Length);
        return Enumerable
            .Range(0, values.Length)
            .Where(others => !Oracle.Has((ulong)others, player))
            .Sum(others =>
                (values[others | (1 << player)] - values[others])
                * (banzhaf ? 2.0 / values.Length : Weight(BitOperations.PopCount((uint)others)))
            );

        // s! (n - 1 - s)! / n!
        double Weight(int size) => Enumerable.Range(1, size).Aggregate(1.0 / n, (weight, i) => weight * i / (n - i));
    }

    /// <summary>Draws the coalitions, and picks a key in the result and one that is not, those first whose value varies most.</summary>
    private async Task<(List<Identity> Keys, bool Varies)> ConsultAsync()
    {
        await oracle.StartAsync();
        coalitions = IsSmall
            ? Subsets(oracle.Players.Count)
            : [0, oracle.Everyone, .. Enumerable.Range(0, RandomCoalitions).Select(_ => Draw())];
        await oracle.EvaluateAsync(coalitions);
        var ranked = oracle.Keys.OrderBy(key => key.Text, StringComparer.Ordinal).OrderByDescending(Variety).ToList();
        var present = ranked.Find(oracle.Answers.Contains);
        var absent = ranked.Find(key => !oracle.Answers.Contains(key))
            ?? (present is null ? Identity.Of(plan.Query.Key.Select(_ => (string)null)) : null);
        return ([.. new[] { present, absent }.OfType<Identity>()], ranked.Count > 0 && Variety(ranked[0]) > 1);

        int Variety(Identity key) => coalitions.Select(set => oracle[set, key]).Distinct().Count();

        ulong Draw()
        {
            var density = 0.25 + (0.7 * random.NextDouble());
            return Enumerable
                .Range(0, oracle.Players.Count)
                .Aggregate(0UL, (set, i) => random.NextDouble() < density ? set | (1UL << i) : set);
        }
    }

    private bool IsBatched(Recorder database) =>
        templates.For(database.Engine).Templates.ContainsKey(TemplateKind.Batch);

    private async Task CheckAsync(Recorder database, List<Identity> keys, Random choices)
    {
        random = choices;
        var (explain, stored) = (random.Next(6) == 0 || IsThorough, random.Next(30) == 0 || IsThorough);
        var options = new ExplainOptions
        {
            Seed = 1,
            Threads = 1,
            Samples = 8,
            Index = random.Next(4) == 0 ? PowerIndex.Banzhaf : PowerIndex.Shapley,
            SliceSize = random.Next(2) == 0 ? 2 : null,
        };
        foreach (var key in keys)
        {
            await EvaluatorsAsync(database, key, options);
        }

        // A general query's every coalition is a query of its own.
        if (explain && (!IsGeneral || (IsBatched(database) ? IsSmall : oracle.Players.Count <= OracleLimit)))
        {
            await StageAsync(database, $"all answers", () => AnswersAsync(database, options));
            await StageAsync(database, $"explaining key {keys[^1]}", () =>
                ValuesAsync(database, options, request with { Key = keys[^1].Values })
            );
        }

        if (stored)
        {
            await StageAsync(database, $"creating the view", () =>
                runner.CreateViewAsync(database, CancellationToken.None)
            );
            await EvaluatorsAsync(database, keys[0], options with { UseStoredView = true });
            await StageAsync(database, $"dropping the view", () =>
                runner.DropViewAsync(database, CancellationToken.None)
            );
            tally.Count("stored views");
        }
    }

    private Task EvaluatorsAsync(Recorder database, Identity key, ExplainOptions options) =>
        StageAsync(database, $"key {key}{(options.UseStoredView ? " from the stored view" : "")}", async () =>
        {
            await using var open = await runner.OpenGameAsync(
                database,
                request with
                {
                    Key = key.Values,
                },
                options with
                {
                    Evaluator = EvaluatorKind.Database,
                },
                CancellationToken.None
            );
            var (players, sets) = await PlayersAsync(open);
            if (!IsGeneral)
            {
                await CompareAsync("memory", new CircuitGame(open.Game.Structure), sets);
            }

            // Where DuckDB cannot take a batch, each coalition is a statement of its own.
            var shuffled = sets.OrderBy(_ => random.Next()).ToList();
            await CompareAsync(
                "database",
                open.Game,
                IsBatched(database) ? sets : [.. shuffled.Take(IsThorough ? 8 : 3)]
            );
            var value = Assert.Single(
                await open.Session.ReadAllAsync(
                    open.FilteredStatement(player => Oracle.Has(shuffled[^1], players[player])),
                    CancellationToken.None
                )
            )[0];
            MismatchException.ThrowUnlessNear(oracle[shuffled[^1], key], value.IsNull ? 0 : value.Double, () =>
                $"Q' of {oracle.Describe(shuffled[^1])}"
            );

            async Task CompareAsync(string evaluator, Game game, List<ulong> some)
            {
                foreach (var (set, actual) in some.Zip(await EvaluateAsync(game, some, player => players[player])))
                {
                    MismatchException.ThrowUnlessNear(oracle[set, key], actual, () =>
                        $"the {evaluator} evaluator's value of {oracle.Describe(set)}"
                    );
                }

                tally.Count("coalition values", some.Count);
            }
        });

    /// <summary>The oracle's number for each of a game's players, and the coalitions to try. Outside the lineage every row is absent.</summary>
    private async Task<(int[] Players, List<ulong> Sets)> PlayersAsync(OpenGame open)
    {
        var players = Enumerable
            .Range(0, open.Game.PlayerCount)
            .Select(open.Describe)
            .Select(player => oracle.Find(player.Table, player.Id))
            .ToArray();
        var lineage = plan.Query.Lineage
            ? players.Aggregate(0UL, (set, player) => set | (1UL << player))
            : oracle.Everyone;
        var sets = coalitions.Select(set => set & lineage).Distinct().ToList();
        await oracle.EvaluateAsync(sets);
        return players.Distinct().Count() == players.Length
            ? (players, sets)
            : throw new MismatchException("a player is listed twice.");
    }

    private async Task AnswersAsync(Recorder database, ExplainOptions options)
    {
        var answers = await runner.ExplainAsync(database, request, options, CancellationToken.None).ToListAsync();
        var keys = answers.Select(answer => Identity.Of(answer.Key)).ToList();
        if (
            plan.Query.Select.OrderBy.Count > 0
                ? !keys.SequenceEqual(oracle.Answers)
                : keys.Count != oracle.Answers.Count || oracle.Answers.Except(keys).Any()
        )
        {
            throw new MismatchException(
                $"the keys are {string.Join(" ", keys)}, not {string.Join(" ", oracle.Answers)}."
            );
        }

        foreach (var answer in plan.Query.Lineage ? [] : answers)
        {
            CheckAnswer(answer, options, IsSmall ? await TableAsync(null, Identity.Of(answer.Key)) : null);
        }
    }

    private async Task ValuesAsync(Recorder database, ExplainOptions options, QueryRequest named)
    {
        var answer = Assert.Single(
            await runner.ExplainAsync(database, named, options, CancellationToken.None).ToListAsync()
        );
        if (IsSmall && !plan.Query.Lineage)
        {
            CheckAnswer(answer, options, await TableAsync(null, Identity.Of(named.Key)));
            return;
        }

        await using var open = await runner.OpenGameAsync(
            database,
            named,
            options with
            {
                Evaluator = EvaluatorKind.Memory,
            },
            CancellationToken.None
        );
        CheckAnswer(answer, options, open.Game.PlayerCount <= MemoryLimit ? await TableAsync(open, null) : null);
    }

    /// <summary>The value of every coalition, from the oracle for a key or from an open game.</summary>
    private async Task<(int[] Players, double[] Values)?> TableAsync(OpenGame open, Identity key) =>
        open is null
            ? ([.. Enumerable.Range(0, oracle.Players.Count)], [.. coalitions.Select(set => oracle[set, key])])
            : (
                (await PlayersAsync(open)).Players,
                await EvaluateAsync(open.Game, Subsets(open.Game.PlayerCount), player => player)
            );

    private void CheckAnswer(AnswerResult answer, ExplainOptions options, (int[] Players, double[] Values)? table)
    {
        var key = Identity.Of(answer.Key);
        MismatchException.ThrowUnlessNear(oracle[0, key], answer.Baseline, () => $"the baseline of {key}");
        MismatchException.ThrowUnlessNear(
            plan.Query.Lineage ? table?.Values[^1] ?? answer.Value : oracle[oracle.Everyone, key],
            answer.Value,
            () => $"the value of {key}"
        );
        if (table is not var (players, values) || !answer.Report.IsExact)
        {
            return;
        }

        var found = answer.Rows.ToDictionary(
            row => oracle.Find(row.Table, row.Id.ToArray()),
            row => row.Estimate.Value
        );
        foreach (var player in players.Union(found.Keys))
        {
            var expected = Array.IndexOf(players, player) is >= 0 and var place
                ? Power(values, place, options.Index == PowerIndex.Banzhaf)
                : 0;
            MismatchException.ThrowUnlessNear(
                expected,
                found.GetValueOrDefault(player),
                () => $"{options.Index} of {oracle.Describe(player)} for {key} ({answer.Report.Reason})",
                values.Max(Math.Abs)
            );
        }

        tally.Count("answers held against brute force");
    }
}
