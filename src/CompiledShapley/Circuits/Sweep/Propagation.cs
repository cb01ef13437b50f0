using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>
/// Flips one player in every lane of an evaluated block, and updates only the gates that this reaches. A condition changes
/// in place; a number goes to its second copy. A number's own word gathers the lanes in which it was reached, since its
/// exact value may move while its double does not.
/// </summary>
internal sealed unsafe class Propagation
{
    private readonly SweepPlan plan;
    private readonly Gate[] gates;
    private readonly GateRole[] roles;
    private readonly Worklist worklist;
    private readonly List<int> reached = [];
    private readonly Dictionary<int, Thresholds> pivots;

    // For each watched comparison, the lanes in which its pivot may have passed its threshold.
    private readonly ulong[] passed;

    private readonly Dictionary<int, RankWindow> windows = [];

    // For each use of a shared condition, the lanes in which the user can notice it.
    private readonly Dictionary<int, ulong[]> shared = [];

    public Propagation(SweepPlan plan)
    {
        (this.plan, gates, roles, worklist) = (plan, plan.Tape.Gates, plan.Roles, new(plan));
        pivots = plan.Watches.ToDictionary(pair => pair.Key, pair => new Thresholds(pair.Key, pair.Value, plan.Lanes));
        passed = new ulong[pivots.Count > 0 ? gates.Length : 0];
        for (var gate = 0; gate < gates.Length; gate++)
        {
            if ((roles[gate] & GateRole.Shared) != 0)
            {
                shared[gate] = new ulong[plan.Uses(gate).Length];
            }

            if (gates[gate].Kind == NodeKind.OrderStatistic)
            {
                windows[gate] = new(gate, gates[gate].Count / 2, plan.Lanes);
            }
        }
    }

    public SweepPlan Plan => plan;

    /// <summary>
    /// The lanes in which a gate can notice a shared or watched operand. An AND cannot where one of its other operands fails,
    /// and if that one changes, it wakes the AND itself.
    /// </summary>
    public static ulong OpenLanes(in LaneBlock block, SweepPlan plan, int user)
    {
        var open = ulong.MaxValue;
        ref readonly var gate = ref plan.Tape.Gates[user];
        foreach (var operand in gate.Kind == NodeKind.And ? plan.Tape.OperandsOf(gate) : [])
        {
            open &=
                (plan.Roles[operand] & (GateRole.Shared | GateRole.Watched)) == 0
                    ? *block.Bits(operand)
                    : ulong.MaxValue;
        }

        if ((plan.Roles[user] & GateRole.GuardsTerm) != 0)
        {
            var term = block.Number(plan.GuardedTerms[user]);
            for (var lane = 0; lane < block.Count; lane++)
            {
                open &= term.Value(lane) == 0 && term.Radius(lane) == 0 ? ~(1UL << lane) : ulong.MaxValue;
            }
        }

        return open;
    }

    /// <summary>Takes in a newly evaluated block.</summary>
    public void Prepare(in LaneBlock block)
    {
        foreach (var (gate, open) in shared)
        {
            var uses = plan.Uses(gate);
            for (var i = 0; i < uses.Length; i++)
            {
                open[i] = OpenLanes(block, plan, uses[i].Gate);
            }
        }

        foreach (var thresholds in pivots.Values)
        {
            thresholds.Prepare(block, plan);
        }

        foreach (var window in windows.Values)
        {
            window.Prepare(block);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Flip<T>(in LaneBlock block, int playerGate)
        where T : struct, IVector<T>
    {
        Record(block, playerGate, block.Used(0));
        NotifyUsers<T>(block, playerGate, block.Used(0));
        while (worklist.TryTake(out var number))
        {
            ref readonly var gate = ref gates[number];
            var lanes = gate.IsNumber ? UpdateNumber<T>(block, number) : UpdateCondition<T>(block, number);
            if (lanes != 0)
            {
                NotifyUsers<T>(block, number, lanes);
            }
        }
    }

    /// <summary>Restores the block as it was drawn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Undo(in LaneBlock block)
    {
        foreach (var gate in reached)
        {
            *block.Bits(gate) ^= block.Changed[gate];
            block.Changed[gate] = 0;
        }

        reached.Clear();
    }

    /// <summary>The lanes in which a changed term may have been, or may now be, a minimum or maximum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ulong Contested<T>(in LaneBlock block, int number, ReadOnlySpan<int> terms, bool isMax)
        where T : struct, IVector<T>
    {
        ulong any = 0,
            touched = 0,
            contested = 0;
        var best = block.Number(number, flipped: false);
        for (var i = 0; i < terms.Length; i += 2)
        {
            ulong now = *block.Bits(terms[i]),
                before = now ^ block.Changed[terms[i]];
            var lanes = (now ^ before) | (now & block.ChangedLanes(terms[i + 1]));
            (any, touched) = (any | before, touched | lanes);
            if (lanes != 0)
            {
                contested |=
                    lanes & before & ~Beaten<T>(block.Lanes, block.Number(terms[i + 1], flipped: false), best, isMax);
                contested |= lanes & now & ~Beaten<T>(block.Lanes, block.Number(terms[i + 1]), best, isMax);
            }
        }

        return contested | (touched & ~any);
    }

    /// <summary>The lanes in which a term is certainly worse than the minimum or maximum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ulong Beaten<T>(nint lanes, Operand term, Operand best, bool isMax)
        where T : struct, IVector<T>
    {
        ulong beaten = 0;
        for (nint lane = 0; lane < lanes; lane += T.Count)
        {
            Ball<T> a = term.LoadBall<T>(lane),
                b = best.LoadBall<T>(lane);
            beaten |= T.Less(a.Radius + b.Radius, isMax ? b.Value - a.Value : a.Value - b.Value).Bits << (int)lane;
        }

        return beaten;
    }

    /// <summary>The lanes in which a count is below its ceiling before the flip or after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ulong BelowCeiling<T>(in LaneBlock block, int count, double ceiling)
        where T : struct, IVector<T>
    {
        var before = block.Number(count, flipped: false);
        var after = block.Number(count, flipped: true);
        ulong below = 0;
        for (nint lane = 0; lane < block.Lanes; lane += T.Count)
        {
            var isBelow = T.Less(before.Load<T>(lane), T.All(ceiling)) | T.Less(after.Load<T>(lane), T.All(ceiling));
            below |= isBelow.Bits << (int)lane;
        }

        return below;
    }

    /// <summary>Marks a gate as changed in some lanes, in a way that <see cref="Undo"/> reverses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Record(in LaneBlock block, int gate, ulong lanes)
    {
        if (lanes != 0)
        {
            *block.Bits(gate) ^= lanes;
            block.Changed[gate] ^= lanes;
            reached.Add(gate);
        }

        return lanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong UpdateCondition<T>(in LaneBlock block, int number)
        where T : struct, IVector<T>
    {
        ref readonly var gate = ref gates[number];
        if (gate.IsComparison)
        {
            return UpdateComparison<T>(
                block,
                number,
                (roles[number] & GateRole.Watched) == 0 ? ulong.MaxValue : TakeWokenLanes(block, number)
            );
        }

        if ((roles[number] & GateRole.Refreshes) != 0)
        {
            RefreshWatchedOperands<T>(block, number);
        }

        return Record(block, number, GateKernels<T>.Logic(block, gate, 0) ^ *block.Bits(number));
    }

    /// <summary>The lanes in which a watched comparison's threshold has moved, or its pivot may have passed that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong TakeWokenLanes(in LaneBlock block, int number)
    {
        var threshold = plan.Tape.Operands[gates[number].Start + ((roles[number] & GateRole.PivotFirst) != 0 ? 1 : 0)];
        var lanes = passed[number] | block.ChangedLanes(threshold);
        passed[number] = 0;
        return lanes;
    }

    /// <summary>A watched comparison may be out of date where the AND was closed, and only another operand's change can open it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RefreshWatchedOperands<T>(in LaneBlock block, int number)
        where T : struct, IVector<T>
    {
        ref readonly var and = ref gates[number];
        var opened = (roles[number] & GateRole.GuardsTerm) != 0 ? block.Changed[plan.GuardedTerms[number]] : 0;
        foreach (var operand in plan.Tape.OperandsOf(and))
        {
            opened |= (roles[operand] & GateRole.Watched) == 0 ? block.Changed[operand] : 0;
        }

        foreach (var operand in opened == 0 ? [] : plan.Tape.OperandsOf(and))
        {
            if ((roles[operand] & GateRole.Watched) != 0)
            {
                UpdateComparison<T>(block, operand, opened);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong UpdateComparison<T>(in LaneBlock block, int number, ulong wanted)
        where T : struct, IVector<T>
    {
        ref readonly var gate = ref gates[number];
        var lanes =
            wanted
            & (
                block.ChangedLanes(plan.Tape.Operands[gate.Start])
                | block.ChangedLanes(plan.Tape.Operands[gate.Start + 1])
            );
        return lanes == 0
            ? 0
            : Record(block, number, lanes & (GateKernels<T>.Compare(block, gate, 0, lanes) ^ *block.Bits(number)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong UpdateNumber<T>(in LaneBlock block, int number)
        where T : struct, IVector<T>
    {
        ref readonly var gate = ref gates[number];
        if (gate.IsWholeSum)
        {
            // Its terms have already put their changes in.
            if ((roles[number] & GateRole.Capped) != 0)
            {
                *block.Bits(number) &= BelowCeiling<T>(block, number, plan.Ceilings[number]);
            }

            reached.Add(number);
            return block.Changed[number] = *block.Bits(number);
        }

        if (gate.Kind == NodeKind.OrderStatistic)
        {
            return Record(block, number, WindowOf(number).Update<T>(block));
        }

        ulong lanes = 0;
        var operands = plan.Tape.OperandsOf(gate);
        if (gate.Kind == NodeKind.Sum)
        {
            for (var i = 0; i < operands.Length; i += 2)
            {
                lanes |= block.Changed[operands[i]] | (*block.Bits(operands[i]) & block.ChangedLanes(operands[i + 1]));
            }
        }
        else
        {
            lanes = gate.Kind is NodeKind.Min or NodeKind.Max
                ? Contested<T>(block, number, operands, gate.Kind == NodeKind.Max)
                : block.ChangedLanes(operands[0]) | block.ChangedLanes(operands[1]);
        }

        if (lanes != 0)
        {
            GateKernels<T>.Compute(block, gate, block.Number(number, flipped: true));
        }

        return Record(block, number, lanes);
    }

    /// <summary>Puts the users of a changed gate on the worklist. A whole sum takes the change in at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NotifyUsers<T>(in LaneBlock block, int number, ulong lanes)
        where T : struct, IVector<T>
    {
        var role = roles[number];
        var open = (role & GateRole.Shared) != 0 ? shared[number] : null;
        var uses = plan.Uses(number);
        for (var i = 0; i < uses.Length; i++)
        {
            if (open is not null && (open[i] & lanes) == 0)
            {
                continue;
            }

            ref readonly var user = ref gates[uses[i].Gate];
            if (user.Kind == NodeKind.OrderStatistic)
            {
                NoteChange(uses[i]);
            }

            if (!user.IsWholeSum || UpdateTerm<T>(block, uses[i], lanes))
            {
                worklist.Add(uses[i].Gate);
            }
        }

        if ((role & GateRole.Pivot) != 0)
        {
            pivots[number].Wake<T>(block, lanes, worklist, passed);
        }
    }

    // These two stay out of line, or they would use up what the compiler is willing to inline into Flip.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private RankWindow WindowOf(int gate) => windows[gate];

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void NoteChange(GateUse use) => windows[use.Gate].NoteChange(use.Position);

    /// <summary>Moves a whole sum by the change in one term's condition or number. False if that leaves the sum as it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool UpdateTerm<T>(in LaneBlock block, GateUse use, ulong lanes)
        where T : struct, IVector<T>
    {
        var start = gates[use.Gate].Start + (use.Position & ~1);
        var (guard, number) = (*block.Bits(plan.Tape.Operands[start]), plan.Tape.Operands[start + 1]);
        var isGuard = (use.Position & 1) == 0;
        if (!isGuard && (lanes &= guard) == 0)
        {
            return false;
        }

        var gathered = block.Bits(use.Gate);
        Operand before = block.Number(use.Gate, flipped: *gathered != 0),
            after = block.Number(use.Gate, flipped: true),
            term = block.Number(number);
        AggregateKernels<T>.Exchange(
            block.Lanes,
            before.Values,
            after.Values,
            term,
            lanes & guard,
            isGuard ? term : block.Number(number, flipped: false),
            isGuard ? lanes & ~guard : lanes
        );
        *gathered |= lanes;
        return true;
    }
}
