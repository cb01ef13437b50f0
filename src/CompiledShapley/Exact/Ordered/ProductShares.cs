using System.Runtime.InteropServices;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// Hands each product of literals and limits to its solver: <see cref="PrefixShares"/> where each row is one player under
/// common parents, which has a closed form, and otherwise <see cref="TreeShares"/>.
/// </summary>
internal sealed class ProductShares(ExactProblem problem, RowPrefixes prefixes, WorkMeter work)
{
    private readonly PrefixShares closedForms = new(problem, work);
    private readonly List<int> literals = [];
    private readonly List<RowLimit> limits = [];
    private readonly bool hasTooManyCases =
        problem.Index.Kind == IndexKind.Owen && problem.Circuit.TableSizes.Count > TableCase.MaxOwenTables;
    private TreeShares[] trees = [];

    /// <summary>
    /// Whether rows under different parents are solved here. That pays where many prefixes share their work. Without such a
    /// chain the general solvers are as good.
    /// </summary>
    public bool TakesTrees => prefixes.HasLongChain && !hasTooManyCases;

    /// <summary>Adds the game that pays an amount where all the literals and limits hold. False if neither solver takes it.</summary>
    public bool TryAdd(double amount, List<int> ownLiterals, List<RowLimit> ownLimits)
    {
        literals.Clear();
        literals.AddRange(ownLiterals);
        limits.Clear();
        limits.AddRange(ownLimits);
        RowLimit.DropImplied(limits);
        if (AreSingleRows())
        {
            return AddWithoutFactors(amount);
        }

        if (TakesTrees && PlayerLiterals.Tidy(literals))
        {
            trees =
                trees.Length > 0
                    ? trees
                    : [.. TableCase.All(problem).Select(each => new TreeShares(problem, prefixes, each))];
            foreach (var tree in trees)
            {
                tree.Add(amount, literals, limits);
            }
        }

        return TakesTrees && work.TrySpend(literals.Count + limits.Count);
    }

    public ExactPlan? TryPlan()
    {
        var values = closedForms.Finish();
        var plans = new List<ExactPlan>();
        foreach (var tree in trees.Where(tree => !tree.IsEmpty))
        {
            if (tree.TryPlan() is not { } plan)
            {
                return null;
            }

            plans.Add(plan);
        }

        double[] Run(Action<double>? onProgress)
        {
            double[] totals = [.. values];
            for (var done = 0; done < plans.Count; done++)
            {
                var own = plans[done].Run(share => onProgress?.Invoke((done + share) / plans.Count));
                for (var player = 0; player < totals.Length; player++)
                {
                    totals[player] += own[player];
                }
            }

            return totals;
        }

        return plans.Count == 0
            ? ExactPlan.ClosedForm(values)
            : new(Techniques.Decomposition, plans.Sum(plan => plan.Steps), Run);
    }

    private bool AreSingleRows()
    {
        foreach (var (sequence, length, limit) in limits)
        {
            // A player with several rows counts several times, which makes no difference only to "none".
            if (!sequence.TryComplete(problem.Circuit) || (limit > 1 && sequence.PlayersAmong(length) < length))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Factors by count are a staircase: a plain limit at each count, times the step there.</summary>
    private bool AddWithoutFactors(double amount)
    {
        var place = limits.FindIndex(limit => limit.Factors is not null);
        if (place < 0)
        {
            return AddWithParents(0, amount);
        }

        var limit = limits[place];
        var (factors, isKnown) = (limit.Factors!, true);
        for (var count = 0; isKnown && count < factors.Length; count++)
        {
            limits[place] = new(limit.Sequence, limit.Length, count + 1);
            isKnown = AddWithoutFactors(
                amount * (factors[count] - (count + 1 < factors.Length ? factors[count + 1] : 0))
            );
        }

        limits[place] = limit;
        return isKnown;
    }

    /// <summary>
    /// The closed form counts the rows' own players, which is right where their parents are present. Without the parents no row
    /// is, and the limit holds: so it is 1 − [parents] + [parents] · [limit]. Mostly the product has the parents already.
    /// </summary>
    private bool AddWithParents(int next, double amount)
    {
        while (next < limits.Count && HasParents(limits[next].Sequence))
        {
            next++;
        }

        if (next == limits.Count)
        {
            return closedForms.TryAdd(amount, CollectionsMarshal.AsSpan(literals), CollectionsMarshal.AsSpan(limits));
        }

        var limit = limits[next];
        var parents = limit.Sequence.Parents;
        limits.RemoveAt(next);
        var isKnown = AddWithParents(next, amount);
        literals.AddRange(parents);
        isKnown = isKnown && AddWithParents(next, -amount);
        limits.Insert(next, limit);
        isKnown = isKnown && AddWithParents(next + 1, amount);
        literals.RemoveRange(literals.Count - parents.Length, parents.Length);
        return isKnown;
    }

    private bool HasParents(RowSequence sequence) =>
        !sequence.Parents.AsSpan().ContainsAnyExcept(CollectionsMarshal.AsSpan(literals));
}
