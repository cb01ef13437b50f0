using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CompiledShapley.Sampling.Drawing;

/// <summary>
/// Random numbers that are the same on every processor and runtime: SplitMix64 one at a time, and eight streams of
/// xoshiro256+ side by side.
/// </summary>
internal sealed class RandomBits
{
    private const ulong Golden = 0x9E3779B97F4A7C15;
    private const ulong ExponentOfOne = 0x3FF0000000000000;

    // Adding 2^52 to a whole number leaves it in the low bits of the double.
    private const double LowBits = 1L << 52;

    private ulong state;
    private Vector512<ulong> s0;
    private Vector512<ulong> s1;
    private Vector512<ulong> s2;
    private Vector512<ulong> s3;

    /// <summary>A hash of two numbers in their order.</summary>
    public static ulong Mix(ulong a, ulong b) => Scramble(Scramble(a + Golden) + b);

    public void Restart(ulong seed)
    {
        state = seed;
        (s0, s1, s2, s3) = (NextEight(), NextEight(), NextEight(), NextEight());
    }

    public ulong Next() => Scramble(state += Golden);

    /// <summary>From 0 up to, but not including, 1.</summary>
    public double NextDouble() => (long)(Next() >> 11) * (1.0 / (1L << 53));

    public int Below(int bound) => (int)Math.BigMul(Next(), (ulong)bound, out _);

    /// <summary>The number that a random word is below with the given chance.</summary>
    public static ulong BoundFor(double chance) => double.ConvertToInteger<ulong>(Math.ScaleB(chance, 64));

    /// <summary>Sets each byte to 1 if a random word is below the bound, and otherwise to 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FillBelow(ulong bound, Span<byte> outcomes)
    {
        var counter = state;
        foreach (ref var outcome in outcomes)
        {
            outcome = Scramble(counter += Golden) < bound ? (byte)1 : (byte)0;
        }

        state = counter;
    }

    /// <summary>Eight random words. Their lowest bits are weak.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector512<ulong> NextVector()
    {
        var bits = s0 + s3;
        var (c, d) = (s2 ^ s0, s3 ^ s1);
        s2 = c ^ (s1 << 17);
        s1 ^= c;
        s0 ^= d;
        s3 = (d << 45) | (d >>> 19);
        return bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector512<uint> SixteenBelow(int bound) => Vector512.Narrow(EightBelow(bound), EightBelow(bound));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Scramble(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    private Vector512<ulong> NextEight() =>
        Vector512.Create(Next(), Next(), Next(), Next(), Next(), Next(), Next(), Next());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector512<ulong> EightBelow(double bound)
    {
        var uniform = ((NextVector() >>> 12) | Vector512.Create(ExponentOfOne)).AsDouble() - Vector512<double>.One;
        return (Vector512.Floor(uniform * bound) + Vector512.Create(LowBits)).AsUInt64();
    }
}
