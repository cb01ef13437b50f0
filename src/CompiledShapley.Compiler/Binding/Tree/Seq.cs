using System.Collections;
using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Compiler.Binding.Tree;

/// <summary>An immutable list that compares by its elements, so that records holding one do too.</summary>
internal readonly struct Seq<T>(T[] items) : IReadOnlyList<T>, IEquatable<Seq<T>>
{
    private readonly T[]? items = items;

    public int Count => items?.Length ?? 0;

    public T this[int index] => items![index];

    public static implicit operator Seq<T>(T[] items) => new(items);

    /// <summary>Whether the two are one list, as opposed to equal ones.</summary>
    public bool IsSameAs(Seq<T> other) => ReferenceEquals(items, other.items);

    public bool Equals(Seq<T> other)
    {
        Work.Count();
        if (IsSameAs(other) || Count != other.Count)
        {
            return IsSameAs(other);
        }

        var same = 0;
        while (same < Count && EqualityComparer<T>.Default.Equals(this[same], other[same]))
        {
            same++;
        }

        Work.Count(same);
        return same == Count;
    }

    public override bool Equals(object? obj) => obj is Seq<T> other && Equals(other);

    public override int GetHashCode()
    {
        Work.Count(Count);
        var hash = Count;
        for (var i = 0; i < Count; i++)
        {
            hash = unchecked((hash * 31) + (this[i]?.GetHashCode() ?? 0));
        }

        return hash;
    }

    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)(items ?? [])).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

internal static class Seq
{
    public static Seq<T> Of<T>(params T[] items) => new(items);

    public static Seq<T> ToSeq<T>(this IEnumerable<T> items) => new([.. items]);

    /// <summary>The list with each item changed, or the list itself if none is.</summary>
    public static Seq<T> Map<T>(this Seq<T> items, Func<T, T> change)
        where T : class
    {
        T[]? changed = null;
        for (var i = 0; i < items.Count; i++)
        {
            var item = change(items[i]);
            if (!ReferenceEquals(item, items[i]))
            {
                (changed ??= [.. items])[i] = item;
            }
        }

        return changed ?? items;
    }
}
