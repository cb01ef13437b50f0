using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>
/// Finds every player's marginal contribution to each coalition of a batch: it evaluates a block of coalitions once, and then
/// follows each player's flip through the gates that it reaches. Each thread needs its own.
/// </summary>
/// <param name="circuit">The circuit.</param>
/// <param name="vectorBits">512, 256 or 128. The results are the same.</param>
internal sealed unsafe class MarginalSweep(Circuit circuit, int vectorBits)
{
    private Propagation? propagation;
    private ulong[] scratch = [];
    private ulong[] changed = [];
    private int[]? onlyGates;

    public MarginalSweep(Circuit circuit)
        : this(circuit, CircuitGame.VectorBits) { }

    /// <summary>For all players together, in the units of <see cref="CircuitGame.CostPerCoalition"/>.</summary>
    public long CostPerCoalition => field == 0 ? field = SweepCost.Estimate(circuit) : field;

    /// <summary>The players to flip, in ascending order; null for all.</summary>
    public int[]? OnlyPlayers
    {
        get;
        set
        {
            if (field != value)
            {
                bool IsWanted(int gate) => Array.BinarySearch(value!, circuit.Tape.Gates[gate].Slot) >= 0;
                (field, onlyGates) = (value, value is null ? null : Array.FindAll(circuit.SweepPlan.Players, IsWanted));
            }
        }
    }

    /// <summary>Calls the sink at most once for each player and block of 16, 32 or 64 coalitions, and not where the contributions are all 0.</summary>
    public void Run(CoalitionBatch batch, MarginalSink sink, CancellationToken cancellationToken = default)
    {
        var plan = circuit.SweepPlan;

        // A run that throws leaves a flip half done, so its state is not kept.
        var state = propagation;
        propagation = null;
        if (state is null)
        {
            state = new(plan);
            (scratch, changed) = (
                new ulong[LaneBlock.Size(plan.Tape, 2L * plan.Tape.Slots, plan.Lanes)],
                new ulong[plan.Tape.Gates.Length]
            );
        }

        fixed (
            ulong* memory = scratch,
                marks = changed
        )
        {
            for (var first = 0; first < batch.Count; first += plan.Lanes)
            {
                var block = new LaneBlock(plan.Tape, Math.Min(plan.Lanes, batch.Count - first), memory, marks);
                switch (vectorBits)
                {
                    case 512:
                        Run<Simd512>(block, state, batch, first, sink, cancellationToken);
                        break;
                    case 256:
                        Run<Simd256>(block, state, batch, first, sink, cancellationToken);
                        break;
                    default:
                        Run<Simd128>(block, state, batch, first, sink, cancellationToken);
                        break;
                }
            }
        }

        propagation = state;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<T>(
        in LaneBlock block,
        Propagation propagation,
        CoalitionBatch batch,
        int first,
        MarginalSink sink,
        CancellationToken cancellationToken
    )
        where T : struct, IVector<T>
    {
        var tape = block.Tape;
        var buffer = stackalloc double[128];
        double* values = buffer,
            marginals = buffer + 64;
        GateKernels<T>.Run(block, batch, first);
        GateKernels<T>.ReadValues(block, 0, block.Used(0), values);
        propagation.Prepare(block);

        // Whole numbers are subtracted before they are scaled, so that a small difference of large sums keeps its digits.
        var isWhole = tape.Gates[tape.Root].Form == NumberForm.Whole;
        var before = isWhole ? block.Number(tape.Root, flipped: false).Values : values;
        var after = isWhole ? block.Number(tape.Root, flipped: true).Values : marginals;
        foreach (var gate in onlyGates ?? propagation.Plan.Players)
        {
            cancellationToken.ThrowIfCancellationRequested();
            var present = *block.Bits(gate);
            propagation.Flip<T>(block, gate);
            if (block.Changed[tape.Root] is var lanes and not 0)
            {
                if (!isWhole)
                {
                    GateKernels<T>.ReadValues(block, 0, lanes, marginals);
                }

                if (Subtract<T>(block.Lanes, before, after, isWhole ? tape.RootUnit : 1, lanes, present, marginals))
                {
                    sink.Add(tape.Gates[gate].Slot, first, new(marginals, block.Count));
                }
            }

            propagation.Undo(block);
        }
    }

    /// <summary>The value with the player minus that without, in the reached lanes, and 0 in the others. False if all are 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Subtract<T>(
        nint lanes,
        double* before,
        double* after,
        double unit,
        ulong reached,
        ulong present,
        double* marginals
    )
        where T : struct, IVector<T>
    {
        T any = default;
        for (nint lane = 0; lane < lanes; lane += T.Count, reached >>= T.Count, present >>= T.Count)
        {
            T drawn = T.Load(before + lane),
                flipped = T.Load(after + lane);
            var marginal = T.Select(
                T.Mask(reached),
                T.Select(T.Mask(present), drawn - flipped, flipped - drawn),
                default
            );
            (unit == 1 ? marginal : marginal / T.All(unit)).Store(marginals + lane);
            any = T.Max(any, T.Abs(marginal));
        }

        return T.Equal(any, default).Bits != (1UL << T.Count) - 1;
    }
}
