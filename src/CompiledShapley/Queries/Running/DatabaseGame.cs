using System.Globalization;
using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;

namespace CompiledShapley.Queries.Running;

/// <summary>The database evaluator: a game that runs Q', for many coalitions a round trip where the engine can.</summary>
internal sealed class DatabaseGame : Game
{
    private const int MaxCoalitions = 4096,
        MaxBits = 4_000_000;

    private readonly Snapshot snapshot;
    private readonly BuiltAnswer answer;
    private readonly Setting[] settings;

    public DatabaseGame(Snapshot snapshot, QueryRequest request, Datum[] key, BuiltAnswer answer)
        : base(answer.Players.Sizes)
    {
        (this.snapshot, this.answer) = (snapshot, answer);
        settings =
        [
            .. request.Settings.Select(
                (parameters, i) =>
                    new Setting(
                        snapshot,
                        new Filling(parameters) { Keys = [Snapshot.Texts(key)] },
                        answer.Players,
                        answer.Scopes?[i]
                    )
            ),
        ];
    }

    internal override Circuit? Structure => answer.Circuit;

    /// <summary>Q' for one coalition, under the first setting of the parameters.</summary>
    public Statement Filtered(Func<int, bool> isPresent) => settings[0].Single(isPresent);

    public override async ValueTask EvaluateAsync(
        CoalitionBatch coalitions,
        Memory<double> values,
        CancellationToken cancellationToken
    )
    {
        values.Span[..coalitions.Count].Clear();
        var size = snapshot.Sql.Has(TemplateKind.Batch) ? Math.Clamp(MaxBits / (PlayerCount + 1), 1, MaxCoalitions) : 1;
        for (var start = 0; start < coalitions.Count; start += size)
        {
            var (first, count) = (start, Math.Min(size, coalitions.Count - start));
            foreach (var setting in settings)
            {
                var statement =
                    size == 1
                        ? setting.Single(player => coalitions.Contains(first, player))
                        : setting.Batch(coalitions, first, count);
                foreach (
                    var row in await snapshot.Session.ReadAllAsync(statement, cancellationToken).ConfigureAwait(false)
                )
                {
                    values.Span[first + (size == 1 ? 0 : (int)row[0].Integer)] +=
                        (setting == settings[0] ? 1 : -1) * Snapshot.Number(row[^1]);
                }
            }
        }
    }

    /// <summary>The statements for one setting of the parameters.</summary>
    private sealed class Setting
    {
        private readonly Snapshot snapshot;
        private readonly Filling filling;
        private readonly Dictionary<string, (int[] Players, string?[] Texts)> arrays = [];
        private FilledStatement? single,
            batch;

        public Setting(Snapshot snapshot, Filling filling, PlayerList players, bool[]? scope)
        {
            var first = 0;
            foreach (var (position, table) in snapshot.Plan.Shape.Tables.Index())
            {
                int[] own =
                [
                    .. Enumerable.Range(first, players.Sizes[position]).Where(player => scope?[player] ?? true),
                ];
                first += players.Sizes[position];
                arrays[$"numbers{position}"] = (own, Array.ConvertAll(own, Text));
                for (var column = 0; column < table.Id.Count; column++)
                {
                    arrays[$"ids{position}_{column}"] = (
                        own,
                        Array.ConvertAll(own, player => players.Describe(player).Id.Span[column].ToText())
                    );
                }
            }

            (this.snapshot, this.filling) = (
                snapshot,
                filling with
                {
                    Argument = placeholder => arrays.GetValueOrDefault(placeholder).Texts,
                }
            );
        }

        public Statement Single(Func<int, bool> isPresent) =>
            (single ??= snapshot.Sql.Prepare(TemplateKind.Value, filling with { Rows = ViewRows.Listed })).With(
                placeholder =>
                    arrays.TryGetValue(placeholder, out var all)
                        ? all.Texts.Where((_, i) => isPresent(all.Players[i])).ToArray()
                        : null
            );

        public Statement Batch(CoalitionBatch coalitions, int first, int count) =>
            (batch ??= snapshot.Sql.Prepare(TemplateKind.Batch, filling with { Rows = ViewRows.Masked })).With(
                placeholder =>
                    placeholder switch
                    {
                        "places" => Enumerable.Range(0, count).Select(Text).ToArray(),
                        "coalitions" => Enumerable
                            .Range(first, count)
                            .Select(coalition => Bits(coalitions, coalition))
                            .ToArray(),
                        _ => null,
                    }
            );

        private static string? Text(int number) => number.ToString(CultureInfo.InvariantCulture);

        /// <summary>One bit more than there are players, since DuckDB has no empty string of bits.</summary>
        private static string? Bits(CoalitionBatch coalitions, int coalition) =>
            string.Create(coalitions.PlayerCount + 1, coalitions, (bits, batch) =>
            {
                for (var player = 0; player < bits.Length; player++)
                {
                    bits[player] = player < batch.PlayerCount && batch.Contains(coalition, player) ? '1' : '0';
                }
            });
    }
}
