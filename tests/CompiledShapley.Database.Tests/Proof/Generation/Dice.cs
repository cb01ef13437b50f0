namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>
/// The random choices behind one query. Each has an id, and a muted one comes out as 0, which is always the simplest option.
/// A <see cref="Part"/> draws from a stream of its own, so muting a choice simplifies that part and leaves the others alone.
/// </summary>
internal sealed class Dice(ulong seed, IReadOnlySet<ulong> muted = null)
{
    private ulong stream = seed;
    private bool silent;

    /// <summary>The choices that did not come out as 0, outermost first.</summary>
    public List<ulong> Drawn { get; } = [];

    public int Below(int count)
    {
        var id = Next();
        var value = IsMuted(id) ? 0 : (int)(id % (ulong)count);
        if (value > 0)
        {
            Drawn.Add(id);
        }

        return value;
    }

    public bool Chance(int percent) => Below(100) >= 100 - percent;

    public T Pick<T>(params IReadOnlyList<T> options) => options[Below(options.Count)];

    /// <summary>Runs one of the options, each as often as its weight says.</summary>
    public T Choose<T>(params (int Weight, Func<T> Make)[] options) =>
        Part(() =>
        {
            var roll = Below(options.Sum(option => option.Weight));
            return options.First(option => (roll -= option.Weight) < 0).Make();
        });

    public List<T> Several<T>(int least, int most, Func<T> make) =>
        Part(() => Enumerable.Range(0, least + Below(most - least + 1)).Select(_ => Part(make)).ToList());

    public T Part<T>(Func<T> make)
    {
        var id = Next();
        var outer = (stream, silent);
        (stream, silent) = (id, IsMuted(id));
        if (!silent)
        {
            Drawn.Add(id);
        }

        var result = make();
        (stream, silent) = outer;
        return result;
    }

    private bool IsMuted(ulong id) => silent || muted?.Contains(id) == true;

    // SplitMix64.
    private ulong Next()
    {
        var z = stream += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
