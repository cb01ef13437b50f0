using System.Collections;

namespace CompiledShapley.Compiler.Binding.Tree;

/// <summary>An immutable list that compares by its elements, so that records holding one do too.</summary>
internal readonly struct Seq<T>(T[] items) : IReadOnlyList<T>, IEquatable<Seq<T>>
{
    private readonly T[]? items = items;

    public int Count => items?.Length ?? 0;

    public T this[int index] => items![index];

    public static implicit operator Seq<T>(T[] items) => new(items);

    public bool Equals(Seq<T> other) =>
        ReferenceEquals(items, other.items) || (Count == other.Count && this.SequenceEqual(other));

    public override bool Equals(object? obj) => obj is Seq<T> other && Equals(other);

    public override int GetHashCode() =>
        this.Aggregate(Count, (hash, item) => unchecked((hash * 31) + (item?.GetHashCode() ?? 0)));

    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)(items ?? [])).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

internal static class Seq
{
    public static Seq<T> Of<T>(params T[] items) => new(items);

    public static Seq<T> ToSeq<T>(this IEnumerable<T> items) => new([.. items]);
}
