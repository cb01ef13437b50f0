namespace CompiledShapley.Circuits;

/// <summary>A vector of doubles of some width. The JIT compiles a kernel once for each, down to the bare instructions.</summary>
/// <typeparam name="TSelf">The vector type.</typeparam>
internal unsafe interface IVector<TSelf>
    where TSelf : struct, IVector<TSelf>
{
    static abstract int Count { get; }

    /// <summary>One bit for each lane of a mask.</summary>
    ulong Bits { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf operator &(TSelf a, TSelf b);

    static abstract TSelf operator |(TSelf a, TSelf b);

    static abstract TSelf All(double value);

    static abstract TSelf Load(double* source);

    /// <summary>The mask of the lanes whose bit is set, from the lowest bit on.</summary>
    static abstract TSelf Mask(ulong bits);

    /// <summary>Adds in the lanes whose bit is set. It is one expression, so that it can become one masked instruction.</summary>
    static abstract TSelf AddWhere(ulong bits, TSelf sum, TSelf term);

    static abstract TSelf Equal(TSelf a, TSelf b);

    static abstract TSelf Less(TSelf a, TSelf b);

    static abstract TSelf Select(TSelf mask, TSelf then, TSelf otherwise);

    static abstract TSelf Abs(TSelf a);

    static abstract TSelf Floor(TSelf a);

    static abstract TSelf Sqrt(TSelf a);

    /// <summary>NaN if either is.</summary>
    static abstract TSelf Max(TSelf a, TSelf b);

    /// <summary>NaN only if both are.</summary>
    static abstract TSelf MinNumber(TSelf a, TSelf b);

    void Store(double* destination);
}
