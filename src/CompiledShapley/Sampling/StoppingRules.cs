namespace CompiledShapley.Sampling;

/// <summary>The rules by which estimates are good enough before the budget is spent.</summary>
internal static class StoppingRules
{
    /// <summary>The rule that the estimates meet, or <see cref="StopReason.Running"/>.</summary>
    public static StopReason Check(Estimate[] estimates, ExplainOptions options, int[] firstTwins) =>
        options.Tolerance is { } tolerance && IsWithin(estimates, tolerance) ? StopReason.Tolerance
        : options.SettleTop is { } top && IsSettled(estimates, top, firstTwins) ? StopReason.TopSettled
        : StopReason.Running;

    private static bool IsWithin(Estimate[] estimates, double tolerance) =>
        estimates.Max(estimate => estimate.High - estimate.Low) / 2
        <= tolerance * estimates.Max(estimate => Math.Abs(estimate.Value));

    /// <summary>Whether each leader's magnitude is surely at least that of each other player. Twins tie, so either may lead.</summary>
    private static bool IsSettled(Estimate[] estimates, int top, int[] firstTwins)
    {
        if (top >= estimates.Length)
        {
            return true;
        }

        double Least(int player) => Math.Max(0, Math.Max(estimates[player].Low, -estimates[player].High));
        double Most(int player) => Math.Max(estimates[player].High, -estimates[player].Low);

        var leaders = Enumerable
            .Range(0, estimates.Length)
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
            .Range(0, estimates.Length)
            .All(player =>
                Most(player) <= (firstTwins[player] == firstTwins[weakest] ? barForItsTwins : bar)
                || leaders.Contains(player)
            );
    }
}
