using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// A group that treats all but a few of its players alike, as an inner AVG, a HAVING on COUNT or an outer join does. Whatever
/// it adds is then a table by which of the few, the parents, are present and by how many of the others, the members.
/// </summary>
internal sealed class CountedShape
{
    private const int MaxParents = 2;
    private const int Alike = -1;

    private readonly Circuit circuit;
    private readonly Datum[] values;
    private readonly Dictionary<int, int> memberOfPlayer = [];
    private readonly List<int> parentNodes = [];

    // The conditions that need one member: which, and what else they need.
    private readonly Dictionary<int, (int Member, int[] Others)> marked = [];

    // The nodes that are alike in all members, operands first. An aggregate over the members keeps one of their terms.
    private readonly List<(int Node, Term? OfMembers, Term[] Others)> alike = [];

    private CountedShape(Circuit circuit, Datum[] values) => (this.circuit, this.values) = (circuit, values);

    public int Members => memberOfPlayer.Count;

    public int Parents => parentNodes.Count;

    /// <summary>For each player of the group, its number among the members, or the complement of that among the parents.</summary>
    public int[] Roles { get; private set; } = [];

    /// <summary>What the group adds to the divisor, by <see cref="State"/>.</summary>
    public double[] Divisors { get; private set; } = [];

    /// <summary>The kinds of row in the dividend: what one with the amount 1 adds in each state, given that its member is there.</summary>
    public List<(double[] Table, bool HasMember)> Families { get; } = [];

    /// <summary>For each row of the dividend, its family and its member, or -1.</summary>
    public List<(int Family, int Member)> Terms { get; } = [];

    /// <param name="circuit">The game.</param>
    /// <param name="nodes">The group's nodes, operands first.</param>
    /// <param name="rows">The group's rows.</param>
    /// <param name="values">Scratch space, with a place for each node of the game.</param>
    public static CountedShape? TryRead(
        Circuit circuit,
        List<int> nodes,
        ReadOnlySpan<QuotientRow> rows,
        Datum[] values
    )
    {
        var shape = new CountedShape(circuit, values);
        return shape.TryFindRoles(nodes) && nodes.TrueForAll(shape.TryClassify) && shape.TryTabulate([.. rows])
            ? shape
            : null;
    }

    /// <summary>The place in a table of a set of parents, as bits, and a number of members.</summary>
    public int State(int parents, int members) => (parents * (Members + 1)) + members;

    private static bool AreSame(int[] a, int[] b) => a.AsSpan().SequenceEqual(b);

    /// <summary>The members are the players in which the rows of the widest aggregate differ.</summary>
    private bool TryFindRoles(List<int> nodes)
    {
        var widest = nodes
            .Where(node => circuit.Kind(node) is NodeKind.Or or NodeKind.Sum)
            .Select(node => TermsOf(node).Select(term => term.Condition).Where(row => circuit.IsRow(row)).ToArray())
            .MaxBy(rows => rows.Length)
            ?? [];
        var uses = widest
            .SelectMany(row => circuit.Conjuncts(in row).ToArray())
            .CountBy(player => player)
            .ToDictionary();
        var roles = new List<int>();
        foreach (var player in nodes.Where(node => circuit.Kind(node) == NodeKind.Player))
        {
            var isMember = uses.GetValueOrDefault(player) == 1;
            roles.Add(isMember ? Members : ~Parents);
            if (isMember)
            {
                memberOfPlayer[player] = Members;
            }
            else
            {
                parentNodes.Add(player);
            }
        }

        Roles = [.. roles];
        return Members > 1 && Parents <= MaxParents;
    }

    private Term[] TermsOf(int aggregate) =>
        circuit.Kind(aggregate) == NodeKind.Or
            ? Array.ConvertAll(circuit.Operands(aggregate).ToArray(), row => new Term(row, QuotientRow.None))
            : circuit.Terms(aggregate).ToArray();

    private bool TryClassify(int node)
    {
        var operands = circuit.Operands(node).ToArray();
        var withMember = Array.FindAll(operands, marked.ContainsKey);
        switch (circuit.Kind(node))
        {
            case NodeKind.Player when memberOfPlayer.TryGetValue(node, out var member):
                marked[node] = (member, []);
                return true;
            case var _ when withMember.Length == 0:
                alike.Add((node, null, []));
                return true;
            case NodeKind.And when withMember is [var only]:
                marked[node] = (
                    marked[only].Member,
                    [.. marked[only].Others, .. operands.Where(operand => operand != only)]
                );
                return true;
            case NodeKind.Or or NodeKind.Sum:
                var terms = TermsOf(node).ToLookup(term => marked.ContainsKey(term.Condition));
                var first = terms[true].First();
                alike.Add((node, first, [.. terms[false]]));
                return HasEachMemberOnce(terms[true].Select(term => marked[term.Condition].Member))
                    && terms[true]
                        .All(term =>
                            term.Number == first.Number
                            && AreSame(marked[term.Condition].Others, marked[first.Condition].Others)
                        )
                    && !(circuit.IsFloat(node) && !IsWhole(first.Number));
            default:
                return false;
        }
    }

    // Only whole floats add up to the same as they multiply to.
    private bool IsWhole(int number) =>
        circuit.Kind(number) == NodeKind.Constant && double.IsInteger(circuit.Constant(number).Double);

    private bool HasEachMemberOnce(IEnumerable<int> members) =>
        members.Order().SequenceEqual(Enumerable.Range(0, Members));

    private bool TryTabulate(QuotientRow[] rows)
    {
        // Rows are of one family if they differ only in their member and their amounts.
        var families = new Dictionary<int[], int>(new WordsComparer());
        var places = new List<(int Family, int Member)>();
        foreach (var row in rows)
        {
            int[] conditions =
            [
                .. new[] { row.Condition, row.Guard }.Where(condition => condition != QuotientRow.None),
            ];
            var members = Array.FindAll(conditions, marked.ContainsKey);
            var others = conditions.SelectMany(condition =>
                marked.TryGetValue(condition, out var mark) ? mark.Others : [condition]
            );
            int[] key = [members.Length, row.Factor, row.InnerDivisor, .. others];
            families.TryAdd(key, families.Count);
            places.Add((families[key], members.Length == 1 ? marked[members[0]].Member : Alike));
            if (members.Length > 1 || row.Divisor >= Quotient.Forbidden)
            {
                return false;
            }
        }

        int[][] keys = [.. families.OrderBy(family => family.Value).Select(family => family.Key)];
        Families.AddRange(Tabulate(keys).Zip(keys, (table, key) => (table, key[0] == 1)));
        Terms.AddRange(places.Where((_, row) => rows[row].Dividend != 0));
        Divisors = new double[Families[0].Table.Length];
        foreach (var family in places.Zip(rows).Where(row => row.Second.Divisor != 0).GroupBy(row => row.First.Family))
        {
            var (table, hasMember) = Families[family.Key];
            var amounts = family.Select(row => row.Second.Divisor).ToArray();
            if (
                hasMember
                && (amounts.Distinct().Count() > 1 || !HasEachMemberOnce(family.Select(row => row.First.Member)))
            )
            {
                return false;
            }

            for (var state = 0; state < table.Length; state++)
            {
                Divisors[state] += table[state] * (hasMember ? amounts[0] * (state % (Members + 1)) : amounts.Sum());
            }
        }

        return true;
    }

    private double[][] Tabulate(int[][] families)
    {
        var tables = Array.ConvertAll(families, _ => new double[State(1 << Parents, 0)]);
        for (var parents = 0; parents < 1 << Parents; parents++)
        {
            for (var count = 0; count <= Members; count++)
            {
                foreach (var (node, ofMembers, others) in alike)
                {
                    values[node] =
                        circuit.Kind(node) == NodeKind.Player
                            ? Datum.Of(((parents >> parentNodes.IndexOf(node)) & 1) == 1)
                        : ofMembers is { } term ? Aggregate(node, term, others, count)
                        : PlainEvaluator.Evaluate(circuit, node, values);
                }

                for (var family = 0; family < families.Length; family++)
                {
                    if (
                        families[family] is [_, var factor, var divisor, .. var conditions]
                        && Array.TrueForAll(conditions, condition => values[condition].Boolean)
                    )
                    {
                        double OrOne(int number) => number == QuotientRow.None ? 1 : values[number].Double;
                        tables[family][State(parents, count)] = Arithmetic.Apply(
                            NodeKind.Divide,
                            OrOne(factor),
                            OrOne(divisor)
                        );
                    }
                }
            }
        }

        return tables;
    }

    private Datum Aggregate(int node, Term ofMembers, Term[] others, int count)
    {
        var hasRows =
            count > 0 && Array.TrueForAll(marked[ofMembers.Condition].Others, condition => values[condition].Boolean);
        var present = others.Where(term => values[term.Condition].Boolean);
        if (circuit.Kind(node) == NodeKind.Or)
        {
            return Datum.Of(hasRows || present.Any());
        }

        var total = hasRows
            ? Arithmetic.Apply(NodeKind.Multiply, values[ofMembers.Number], Datum.Of(count))
            : Arithmetic.Zero;
        total = present.Aggregate(total, (sum, term) => Arithmetic.Add(sum, values[term.Number]));
        return circuit.IsFloat(node) ? Datum.Of(total.Double) : total;
    }
}
