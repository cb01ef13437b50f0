using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Tests.Exact;

/// <summary>Random quotients over a forest of players, in the spellings that SQL gives them.</summary>
internal sealed class RandomQuotients
{
    private readonly Random random;
    private readonly CircuitBuilder builder = new();

    // The rows of the join, by the root that they descend from.
    private readonly List<int[]> groups;

    public RandomQuotients(int seed, int players, int depth, int roots)
    {
        random = new Random(seed);
        var paths = new List<int[]>();
        var parents = new List<int>();
        var isParent = new bool[players];
        for (var player = 0; player < players; player++)
        {
            var parent = player < roots || depth == 1 ? -1 : parents[random.Next(parents.Count)];
            paths.Add(parent < 0 ? [player] : [.. paths[parent], player]);
            parents.AddRange(paths[^1].Length < depth ? [player] : []);
            isParent[Math.Max(parent, 0)] |= parent >= 0;
        }

        var hasInnerRows = random.Next(3) == 0;
        groups =
        [
            .. paths
                .Where(path => !isParent[path[^1]] || hasInnerRows)
                .GroupBy(path => path[0] % roots, path => builder.And(Array.ConvertAll(path, builder.Player)))
                .Select(group => group.ToArray()),
        ];
        Players = players;
    }

    public static string[] Kinds =>
        ["average", "weighted", "share", "distinct", "inner", "outer", "difference", "growth", "lag", "guarded"];

    private int Players { get; }

    private int[] Rows => [.. groups.SelectMany(group => group)];

    public Circuit Build(string kind)
    {
        var (rows, some, others) = (Rows, Some(Rows), Some(Rows));
        var value = kind switch
        {
            "average" => builder.When(builder.Or(rows), Average(rows)),
            "weighted" => Divided(
                Sum(rows, Amount),
                Sum(rows, () => random.Next(6) == 0 ? CircuitBuilder.Zero : Positive())
            ),
            "share" => builder.When(builder.Or(some), Divided(Sum(some, Amount), Sum([.. rows, .. Fixed()], Positive))),
            "distinct" => Divided(
                random.Next(2) == 0 ? Sum(rows, Amount) : Count([.. groups.SelectMany(Halves)]),
                Count(Existing()),
                mayHaveFloor: true
            ),
            "lag" => GrowthOverLag(rows),
            "outer" => AverageOverOuterJoin(),
            "inner" => AverageOfGroups(random.Next(5)),
            "counted" => AverageOfGroups(random.Next(4)),
            "difference" => builder.When(
                builder.And(builder.Or(some), builder.Or(others)),
                builder.Add(Average(some), builder.Negate(Average(others)))
            ),
            "growth" when Sum(others, Positive) is var before => builder.When(
                builder.Or(some),
                Divided(builder.Add(Sum(some, Positive), builder.Negate(before)), before)
            ),
            _ => builder.When(
                Guard(some),
                random.Next(3) == 0
                    ? Sum(rows, Amount)
                    : Divided(Sum(rows, Amount), builder.Negate(Sum(others, Positive)))
            ),
        };
        return builder.Build(
            builder.Apply(NodeKind.Multiply, builder.Constant(100), value),
            [Players / 2, Players - (Players / 2)]
        );
    }

    private int[] Some(int[] rows) => [rows[random.Next(rows.Length)], .. rows.Where(_ => random.Next(2) == 0)];

    private int[] Fixed() => random.Next(3) == 0 ? [CircuitBuilder.True] : [];

    private int[] Existing() => [.. groups.Select(group => builder.Or(group))];

    private int[] Halves(int[] group) =>
        [builder.Or(group.AsSpan(0, group.Length / 2)), builder.Or(group.AsSpan(group.Length / 2))];

    private int Amount() => builder.Constant(Datum.Of(new Numeric(random.Next(-200, 600), 1)));

    private int Positive() => builder.Constant(Datum.Of(new Numeric(random.Next(10, 4000), random.Next(2) + 1)));

    private int Sum(int[] rows, Func<int> amount) => builder.Sum([.. rows.Select(row => new Term(row, amount()))]);

    private int Count(int[] rows) => Sum(rows, () => CircuitBuilder.One);

    private int Average(int[] rows) => builder.Apply(NodeKind.Divide, Sum(rows, Amount), Count(rows));

    private int Divided(int dividend, int divisor, bool mayHaveFloor = false)
    {
        var isNotZero = builder.Not(builder.Equal(divisor, CircuitBuilder.Zero));
        return random.Next(6) switch
        {
            4 => builder.Sum(
                new(CircuitBuilder.True, builder.Apply(NodeKind.Divide, dividend, divisor)),
                new(builder.Not(builder.And(builder.Or(Rows), isNotZero)), Amount())
            ),
            5 when mayHaveFloor => builder.Apply(
                NodeKind.Divide,
                dividend,
                builder.Max(new(CircuitBuilder.True, divisor), new(CircuitBuilder.True, CircuitBuilder.One))
            ),
            0 => builder.Apply(NodeKind.Divide, dividend, builder.When(isNotZero, divisor)),
            1 => builder.When(isNotZero, builder.Apply(NodeKind.Divide, dividend, divisor)),
            2 => builder.Apply(NodeKind.Divide, builder.Apply(NodeKind.ToFloat, dividend), divisor),
            _ => builder.Apply(NodeKind.Divide, dividend, divisor),
        };
    }

    private int Guard(int[] rows) =>
        random.Next(7) switch
        {
            0 => builder.Not(builder.Or(rows)),
            1 => builder.Less(CircuitBuilder.Zero, Sum(rows, Positive)),
            2 => builder.Not(builder.Less(Count(rows), CircuitBuilder.One)),
            3 => builder.Equal(Count(rows), CircuitBuilder.Zero),
            4 => builder.Player(random.Next(Players)),
            5 => builder.Less(CircuitBuilder.One, Count(rows[..Math.Min(rows.Length, 3)])),
            _ => builder.Or(rows),
        };

    /// <summary>The first period's sum against that of the nearest other period that has a row.</summary>
    private int GrowthOverLag(int[] rows)
    {
        int[][] periods = [.. rows.GroupBy(_ => random.Next(4)).Select(period => period.ToArray())];
        var (nearer, choices) = (CircuitBuilder.False, new List<Term>());
        foreach (var period in periods.Skip(1))
        {
            choices.Add(new(builder.Not(nearer), Sum(period, Positive)));
            nearer = builder.Or(nearer, builder.Or(period));
        }

        var (current, before) = (Sum(periods[0], Positive), builder.Sum([.. choices]));
        var isKnown = builder.And(
            builder.Or(periods[0]),
            nearer,
            builder.Not(builder.Equal(before, CircuitBuilder.Zero))
        );
        return builder.When(
            isKnown,
            random.Next(2) == 0
                ? Divided(builder.Subtract(current, before), before)
                : builder.Subtract(Divided(current, before), CircuitBuilder.One)
        );
    }

    /// <summary>Each group's first row is a parent, which is padded where it has none of the others.</summary>
    private int AverageOverOuterJoin()
    {
        var (isPerParent, rows, counted) = (random.Next(2) == 0, new List<int>(), new List<int>());
        foreach (var group in groups)
        {
            int[] matches = Array.ConvertAll(group[1..], row => builder.And(group[0], row));
            int[] all = [.. matches, builder.And(group[0], builder.Not(builder.Or(matches)))];
            rows.AddRange(matches);
            counted.AddRange(isPerParent ? [builder.Or(all)] : all);
        }

        return builder.Apply(NodeKind.Divide, Sum([.. rows], Amount), Count([.. counted]));
    }

    private int AverageOfGroups(int aggregate)
    {
        var hasHaving = random.Next(3) == 0;
        int Repeats(int[] group) => builder.Less(CircuitBuilder.One, Count(group));
        int Kept(int[] group) => hasHaving ? Repeats(group) : builder.Or(group);
        int Value(int[] group) =>
            aggregate switch
            {
                0 => Average(group),
                4 => builder.Max([.. group.Select(row => new Term(row, Amount()))]),
                2 => builder.Holds(Repeats(group)),
                3 => Count(group),
                _ => Sum(group, Amount),
            };
        return builder.Apply(
            NodeKind.Divide,
            builder.Sum([.. groups.Select(group => new Term(Kept(group), Value(group)))]),
            Count([.. groups.Select(Kept)])
        );
    }
}
