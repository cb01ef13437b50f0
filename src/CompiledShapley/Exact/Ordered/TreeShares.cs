using System.Runtime.InteropServices;
using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// Solves what <see cref="PrefixShares"/> does where the rows are not alike: rows under different parents, as in the ten largest
/// orders of a join with customers, and rows that stand for groups, as the days of a moving average do. The games are collected
/// first, since each <see cref="RowTree"/> wants its prefixes from the shortest to the longest.
/// </summary>
internal sealed class TreeShares(ExactProblem problem, RowPrefixes prefixes, TableCase tables)
{
    // Writing a step costs a look-up in a large hash table.
    private const int StepsPerTapeStep = 150;
    private const int MaxTapeSteps = 2 << 20;

    // Two sequences that share more players than this are not worth checking against each game's literals.
    private const int MaxSharedPlayers = 16;

    private const int NeverPays = -1;

    private readonly List<Payment> payments = [];
    private readonly List<int> literals = [];
    private readonly List<RowLimit> limits = [];
    private readonly Dictionary<RowSequence, List<(int Limit, int Payment)>> questions = [];
    private readonly Dictionary<RowSequence, RowTree> trees = [];
    private readonly Dictionary<(RowSequence, RowSequence), int[]> sharedPlayers = [];

    public bool IsEmpty => payments.Count == 0;

    /// <summary>Adds the game that pays where all the limits and literals hold. The literals are of different players.</summary>
    public void Add(double amount, List<int> ownLiterals, List<RowLimit> ownLimits)
    {
        var (firstLiteral, firstLimit) = (literals.Count, limits.Count);
        foreach (var literal in ownLiterals)
        {
            if (tables.IsPresent(PlayerLiterals.PlayerOf(literal)) is not { } isPresent)
            {
                literals.Add(literal);
            }
            else if (isPresent != (literal >= 0))
            {
                CollectionsMarshal.SetCount(literals, firstLiteral);
                return;
            }
        }

        foreach (var limit in ownLimits)
        {
            (CollectionsMarshal.GetValueRefOrAddDefault(questions, limit.Sequence, out _) ??= []).Add(
                (limits.Count, payments.Count)
            );
            limits.Add(limit);
        }

        payments.Add(new(amount * tables.Weight, firstLiteral..literals.Count, firstLimit..limits.Count));
    }

    /// <summary>Null if rows form no hierarchy, or the tape gets too long.</summary>
    public ExactPlan? TryPlan()
    {
        var tape = new CountTape(limits.Max(limit => limit.Limit));
        foreach (var sequence in questions.Keys)
        {
            if (
                RowTree.TryBuild(problem.Circuit, prefixes, sequence, tape, tables) is not { } tree
                || !TryAnswer(sequence, tree, tape)
            )
            {
                return null;
            }

            trees[sequence] = tree;
        }

        var (outputs, players) = (new List<CountOutput>(), 0);
        var places = new Dictionary<(int Step, int Present, int Absent), int>();
        foreach (ref var payment in CollectionsMarshal.AsSpan(payments))
        {
            if (payment.Step == NeverPays)
            {
                continue;
            }

            if (!HasIndependentLimits(payment))
            {
                return null;
            }

            payment.Output = AddToOutput(payment, outputs, places);
            players = Math.Max(players, PlayersIn(payment));
        }

        var points = GaussRule.PointsFor(players, problem.Semivalue);
        var rule = GradedRule.For(tape, outputs, GaussRule.Of(problem.Semivalue, points, problem.Budget));
        var integral = new CountIntegral(tape, outputs, rule);
        return new(Techniques.Decomposition, integral.Steps, progress =>
            Share(tape, integral.Run(problem.Budget, problem.Threads, progress))
        );
    }

    private ReadOnlySpan<int> LiteralsOf(in Payment payment) => CollectionsMarshal.AsSpan(literals)[payment.Literals];

    private ReadOnlySpan<RowLimit> LimitsOf(in Payment payment) => CollectionsMarshal.AsSpan(limits)[payment.Limits];

    /// <summary>Multiplies each payment's number by the chance of its limit on one sequence.</summary>
    private bool TryAnswer(RowSequence sequence, RowTree tree, CountTape tape)
    {
        foreach (var (place, paid) in questions[sequence].OrderBy(question => limits[question.Limit].Length))
        {
            ref var payment = ref CollectionsMarshal.AsSpan(payments)[paid];
            if (payment.Step == NeverPays)
            {
                continue;
            }

            var (limit, stepsBefore) = (limits[place], tape.Steps.Count);
            if (tree.Distribution(limit.Length, LiteralsOf(payment)) is not { } count)
            {
                return false;
            }

            payment.Step = tape.Below(count, limit) is { } chance ? tape.Product(payment.Step, chance) : NeverPays;
            payment.Reach = Math.Min(payment.Reach, tree.Reach(limit.Limit));
            problem.Budget.Spend(StepsPerTapeStep * (1L + tape.Steps.Count - stepsBefore));
            if (tape.Steps.Count > MaxTapeSteps || tape.Coefficients > CountIntegral.MaxCoefficients)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Chances multiply if the sequences share no players but those that the literals settle.</summary>
    private bool HasIndependentLimits(in Payment payment)
    {
        var own = LimitsOf(payment);
        for (var i = 0; i < own.Length; i++)
        {
            foreach (var other in own[..i])
            {
                var shared = SharedPlayers(own[i].Sequence, other.Sequence);
                if (shared.Length > MaxSharedPlayers || shared.AsSpan().ContainsAnyExcept(LiteralsOf(payment)))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private int[] SharedPlayers(RowSequence a, RowSequence b)
    {
        if (!sharedPlayers.TryGetValue((a, b), out var shared))
        {
            var (few, many) = (trees[a].Players, trees[b].Players);
            (few, many) = few.Count <= many.Count ? (few, many) : (many, few);
            sharedPlayers[(a, b)] = shared = [
                .. few.Where(player => many.Contains(player) && tables.IsPresent(player) is null)
                    .Take(MaxSharedPlayers + 1),
            ];
        }

        return shared;
    }

    private int PlayersIn(in Payment payment)
    {
        var players = LiteralsOf(payment).Length;
        foreach (var limit in LimitsOf(payment))
        {
            players += trees[limit.Sequence].Players.Count;
        }

        return players;
    }

    private int AddToOutput(in Payment payment, List<CountOutput> outputs, Dictionary<(int, int, int), int> places)
    {
        var absent = 0;
        foreach (var literal in LiteralsOf(payment))
        {
            absent += literal < 0 ? 1 : 0;
        }

        var present = LiteralsOf(payment).Length - absent;
        ref var place = ref CollectionsMarshal.GetValueRefOrAddDefault(
            places,
            (payment.Step, present, absent),
            out var exists
        );
        if (!exists)
        {
            place = outputs.Count;
            outputs.Add(new(payment.Step, present, absent, 0, 0));
        }

        var output = outputs[place];
        outputs[place] = output with
        {
            Amount = output.Amount + payment.Amount,
            Reach = Math.Max(output.Reach, payment.Reach),
        };
        return place;
    }

    private double[] Share(CountTape tape, double[] integrals)
    {
        var totals = new CompensatedSum[problem.Circuit.PlayerCount];
        for (var group = 0; group < tape.GroupCount; group++)
        {
            foreach (var player in tape.PlayersOf(group))
            {
                totals[player].Add(integrals[group]);
            }
        }

        foreach (var payment in payments)
        {
            foreach (var literal in payment.Step == NeverPays ? [] : LiteralsOf(payment))
            {
                var unit = integrals[tape.GroupCount + (2 * payment.Output) + (literal < 0 ? 1 : 0)];
                totals[PlayerLiterals.PlayerOf(literal)].Add(payment.Amount * unit);
            }
        }

        return CompensatedSum.Values(totals);
    }

    /// <summary>One game, and what is found out about it: its number on the tape, how far that reaches, and its output.</summary>
    private record struct Payment(double Amount, Range Literals, Range Limits)
    {
        public int Step { get; set; } = CountTape.Nothing;

        public double Reach { get; set; } = 1;

        public int Output { get; set; }
    }
}
