namespace CompiledShapley.Sampling;

/// <summary>The rules by which estimates are good enough before the budget is spent.</summary>
internal static class StoppingRules
{
    /// <summary>The rule that the estimates meet, or <see cref="StopReason.Running"/>.</summary>
    public static StopReason Check(IReadOnlyList<Estimate> estimates, ExplainOptions options, int[] firstTwins) =>
        options.Tolerance is { } tolerance && IsWithin(estimates, tolerance) ? StopReason.Tolerance
        : options.SettleTop is { } top && IsSettled(estimates, top, firstTwins) ? StopReason.TopSettled
        : StopReason.Running;

    private static bool IsWithin(IReadOnlyList<Estimate> estimates, double tolerance) =>
        estimates.Max(estimate => estimate.High - estimate.Low) / 2
        <= tolerance * estimates.Max(estimate => Math.Abs(estimate.Value));

    /// <summary>Whether each leader's magnitude is surely at least that of each other player. Twins tie, so either may lead.</summary>
    private static bool IsSettled(IReadOnlyList<Estimate> estimates, int top, int[] firstTwins)
    {
        if (top >= estimates.Count)
        {
            return true;
        }

        double Least(int player) => Math.Max(0, Math.Max(estimates[player].Low, -estimates[player].High));
        double Most(int player) => Math.Max(estimates[player].High, -estimates[player].Low);

        var leaders = Enumerable
            .Range(0, estimates.Count)
            .OrderByDescending(player => Math.Abs(estimates[player].Value))
            .Take(top)
            .ToHashSet();
        var weakest = leaders.MinBy(Least);
        var bar = Least(weakest);
        var barForItsTwins = leaders
            .Where(player => firstTwins[player] != firstTwins[weakest])
            .Select(Least)
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
        return Enumerable
            .Range(0, estimates.Count)
            .All(player =>
                Most(player) <= (firstTwins[player] == firstTwins[weakest] ? barForItsTwins : bar)
                || leaders.Contains(player)
            );
    }
}
