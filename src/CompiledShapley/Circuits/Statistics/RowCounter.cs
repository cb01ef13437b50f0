using System.Runtime.InteropServices;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Circuits;

/// <summary>
/// Counts the rows that exist among those added so far, as <c>row_number</c>, <c>LIMIT</c> and <c>DISTINCT ON</c> need.
/// Each count is the one before it plus the rows since, so all the prefixes of n rows take n nodes together.
/// </summary>
internal sealed class RowCounter(CircuitBuilder circuit)
{
    private readonly List<int> rows = [];
    private readonly List<Term> terms = [];
    private int count = Zero;
    private int rowsInCount;
    private int any = False;
    private int rowsInAny;

    /// <summary>The number of rows that exist.</summary>
    public int Count
    {
        get
        {
            if (rowsInCount < rows.Count)
            {
                terms.Clear();
                terms.Add(new(True, count));
                for (; rowsInCount < rows.Count; rowsInCount++)
                {
                    terms.Add(new(rows[rowsInCount], One));
                }

                count = circuit.Sum(CollectionsMarshal.AsSpan(terms));
            }

            return count;
        }
    }

    /// <summary>The condition that some row exists.</summary>
    public int Any
    {
        get
        {
            if (rowsInAny < rows.Count)
            {
                any = Extend(any, circuit.Or(CollectionsMarshal.AsSpan(rows)[rowsInAny..]));
                rowsInAny = rows.Count;
            }

            return any;
        }
    }

    // ORs are cheaper than counts. But where the counts are needed anyway, the exact solver wants all conditions on those.
    private bool IsCounting => rowsInCount > 0;

    /// <summary>Adds the next row, by the condition that it exists.</summary>
    public void Add(int condition)
    {
        if (condition != False)
        {
            rows.Add(condition);
        }
    }

    public int FewerThan(long limit) =>
        limit <= 0 ? False
        : limit > rows.Count ? True
        : limit == 1 && !IsCounting ? circuit.Not(Any)
        : circuit.Less(Count, circuit.Constant(limit));

    public int Exactly(long number) =>
        number < 0 || number > rows.Count ? False
        : number == 0 && !IsCounting ? circuit.Not(Any)
        : circuit.Equal(Count, circuit.Constant(number));

    // The builder would copy the operands of a short OR into the next one, for each of its prefixes.
    private int Extend(int earlier, int later) =>
        circuit.Nodes.Kind(earlier) == NodeKind.Or && later > True && later != earlier
            ? circuit.Nodes.Intern(NodeKind.Or, false, [Math.Min(earlier, later), Math.Max(earlier, later)])
            : circuit.Or(earlier, later);
}
