namespace CompiledShapley.Exact;

/// <summary>
/// An index as a way to draw a coalition: draw x, then take each player with probability x. For Banzhaf x is ½, and
/// otherwise its density is proportional to x^(A−1) (1−x)^(B−1). Owen draws the players within one table as Shapley does.
/// </summary>
internal readonly record struct Semivalue(double A, double B, bool IsBanzhaf)
{
    public static Semivalue Shapley => new(1, 1, false);

    public static Semivalue Of(PowerIndex index)
    {
        // Beyond these bounds only the ratio of the parameters shows in a double, and within them no ratio overflows.
        var larger = Math.Max(index.BetaWeight, index.Alpha);
        var bounded = Math.Clamp(larger, 1e-100, 1e100);
        double Scaled(double parameter) =>
            Math.Max(bounded == larger ? parameter : parameter / larger * bounded, 1e-130);
        return new(Scaled(index.BetaWeight), Scaled(index.Alpha), index.Kind == IndexKind.Banzhaf);
    }

    /// <summary>E[x^present (1−x)^absent]: the chance that so many given players are present and so many absent.</summary>
    public double Chance(int present, int absent)
    {
        if (IsBanzhaf)
        {
            return Math.ScaleB(1, -present - absent);
        }

        // With B = 1 the product telescopes.
        var chance = B == 1 ? A / (A + present) : 1;
        for (var i = 0; B != 1 && i < present; i++)
        {
            chance *= (A + i) / (A + B + i);
        }

        for (var j = 0; j < absent; j++)
        {
            chance *= NextAbsent(present, j);
        }

        return chance;
    }

    /// <summary>The chance that one more player is present, given so many present and absent ones.</summary>
    public double NextPresent(int present, int absent) => IsBanzhaf ? 0.5 : (A + present) / (A + B + present + absent);

    /// <summary>The chance that one more player is absent, given so many present and absent ones.</summary>
    public double NextAbsent(int present, int absent) => IsBanzhaf ? 0.5 : (B + absent) / (A + B + present + absent);

    /// <summary>For each s, the chance that exactly s of <paramref name="count"/> players are present, and <paramref name="required"/> others too.</summary>
    public double[] SizeChances(int count, int required)
    {
        // Each term follows from the last by a ratio. The exponents are kept apart, since the terms span far more than a double does.
        var (chances, exponents) = (new double[count + 1], new long[count + 1]);
        chances[0] = 1;
        for (var s = 0; s < count; s++)
        {
            var next =
                chances[s] * (count - s) / (s + 1) * (IsBanzhaf ? 1 : (A + required + s) / (B + (count - s - 1)));
            var shift = Math.ILogB(next);
            (chances[s + 1], exponents[s + 1]) = (Math.ScaleB(next, -shift), exponents[s] + shift);
        }

        var top = exponents.Max();
        var total = default(CompensatedSum);
        for (var s = 0; s <= count; s++)
        {
            total.Add(chances[s] = Math.ScaleB(chances[s], (int)Math.Max(exponents[s] - top, int.MinValue)));
        }

        var scale = Chance(required, 0) / total.Value;
        for (var s = 0; s <= count; s++)
        {
            chances[s] *= scale;
        }

        return chances;
    }
}
