using CompiledShapley.Engines;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>The product and the oracle disagree.</summary>
internal sealed class MismatchException(string message) : Exception(message)
{
    /// <summary>Sums of doubles differ in their last digits with the order of their terms.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>Where it was; null if the compiler refused the query.</summary>
    public Engine? Engine { get; init; }

    public string LastQuery { get; init; }

    public static void ThrowUnlessNear(double expected, double actual, Func<string> what, double size = 0)
    {
        if (!(Math.Abs(expected - actual) <= Tolerance * (1 + Math.Abs(expected) + size)))
        {
            throw new MismatchException($"{what()} is {actual}, not {expected}.");
        }
    }
}
