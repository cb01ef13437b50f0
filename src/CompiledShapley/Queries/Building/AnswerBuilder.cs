using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>One answer's game, before it is given to an evaluator.</summary>
/// <param name="Players">Its players.</param>
/// <param name="Target">The number of the one player to compute, if one is named.</param>
/// <param name="Circuit">Its circuit; null for a general query.</param>
internal sealed record BuiltAnswer(PlayerList Players, int? Target, Circuit? Circuit)
{
    /// <summary>A circuit that is 1 where the query raises an error, if it may.</summary>
    public Circuit? Fault { get; init; }

    /// <summary>In the scope lineage, for each setting of the parameters, which players it has.</summary>
    public bool[][]? Scopes { get; init; }

    /// <summary>In the scope lineage, the value with the rows outside it too.</summary>
    public double? WholeValue { get; init; }
}

/// <summary>Turns loaded rows into one answer's circuit after another. It is for one thread.</summary>
internal sealed class AnswerBuilder
{
    // The finished circuit and a solver's tables come on top of the nodes under construction.
    private const int CopiesOfCircuit = 5;

    private readonly Plan plan;
    private RowStore[][]? measured;
    private long loaded;

    public AnswerBuilder(Plan plan, ExplainOptions options, CancellationToken cancellationToken)
    {
        (this.plan, Program, Players) = (plan, plan.Memory!, new PlayerRegister(plan.Shape));
        Allowance = new Allowance(
            options,
            () => (loaded + (CopiesOfCircuit * Algebra.Circuit.Nodes.Bytes) + (2 * Players.Bytes), Players.Count),
            cancellationToken
        );
        Duplicates = new Duplicates(Algebra, Allowance);
        Statistics = new StatisticsBuilder(Algebra, Duplicates, Allowance);
    }

    public QueryShape Shape => plan.Shape;

    public MemoryProgram Program { get; }

    public Algebra Algebra { get; } = new(new CircuitBuilder());

    public Duplicates Duplicates { get; }

    public StatisticsBuilder Statistics { get; }

    public PlayerRegister Players { get; }

    public Allowance Allowance { get; }

    /// <param name="settings">The inputs for the parameters and, if there is a second setting of them, for that: its value is subtracted.</param>
    /// <param name="key">The answer's key.</param>
    /// <param name="target">The one player to compute, who is listed even if no row brings it.</param>
    public BuiltAnswer Build(RowStore[][] settings, Datum[] key, KnownPlayer? target)
    {
        Algebra.Clear();
        Players.Clear();
        if (settings != measured)
        {
            (measured, loaded) = (settings, settings.Sum(inputs => inputs.Sum(input => input.Bytes)));
        }

        var circuit = Algebra.Circuit;
        var (value, whole, fault, scopes) = (Zero, Zero, False, new bool[settings.Length][]);
        for (var i = 0; i < settings.Length; i++)
        {
            if (plan.IsLineage)
            {
                var traced = new BuildPass(this, settings[i], key) { IsTracing = true }.Run();
                (scopes[i], whole) = (
                    PlayersOf(traced.Lineage),
                    i == 0 ? traced.Value : circuit.Add(whole, circuit.Negate(traced.Value))
                );
            }

            var built = new BuildPass(this, settings[i], key) { Scope = scopes[i] }.Run();
            (value, fault) = (
                i == 0 ? built.Value : circuit.Add(value, circuit.Negate(built.Value)),
                circuit.Or(fault, built.Fault)
            );
        }

        Allowance.Check();
        var named = target is null ? -1 : Players.Add(target);
        var fails = circuit.When(fault, One);
        var chosen = PlayersOf(fault == False ? value : circuit.Add(value, fails));
        if (named >= 0)
        {
            chosen[named] = true;
        }

        var (players, places) = Players.List(chosen);
        return new BuiltAnswer(players, named < 0 ? null : places[named], circuit.Build(value, players.Sizes, places))
        {
            Fault = fault == False ? null : circuit.Build(fails, players.Sizes, places),
            Scopes = plan.IsLineage
                ? Array.ConvertAll(scopes, scope => Listed(scope, chosen, places, players.Count))
                : null,
            WholeValue = plan.IsLineage ? circuit.Nodes.Constant(whole).Double : null,
        };
    }

    private static bool[] Listed(bool[] scope, bool[] chosen, int[] places, int count)
    {
        var listed = new bool[count];
        for (var player = 0; player < scope.Length; player++)
        {
            if (chosen[player])
            {
                listed[places[player]] = scope[player];
            }
        }

        return listed;
    }

    private bool[] PlayersOf(int root)
    {
        var (nodes, players) = (Algebra.Circuit.Nodes, new bool[Players.Count]);
        var reached = nodes.Reach(root);
        for (var node = 0; node <= root; node++)
        {
            if (reached[node] && nodes.Kind(node) == NodeKind.Player)
            {
                players[nodes.Operands(node)[0]] = true;
            }
        }

        return players;
    }
}
