namespace CompiledShapley.Database.Tests.Proof.Generation;

/// <summary>A random schema with a few rows in each table: NULLs, duplicates and ties among them, and now and then none.</summary>
internal sealed class World
{
    public const string Function =
        "CREATE FUNCTION twice(x numeric) RETURNS numeric LANGUAGE sql IMMUTABLE AS $$ SELECT 2 * x $$;";

    public const string Types = """
        CREATE EXTENSION citext;
        CREATE COLLATION anycase (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
        CREATE DOMAIN caseless AS text COLLATE anycase;
        """;

    private readonly Dice dice;
    private readonly Kind[] spelled;

    /// <param name="seed">Decides all else.</param>
    /// <param name="spelled">Types with several spellings for each value. They take the place of most other columns.</param>
    public World(ulong seed, params Kind[] spelled)
    {
        (dice, this.spelled) = (new Dice(seed), spelled);
        string[] names = ["ant", "bee", dice.Pick("cat", "\"Cat Box\""), dice.Pick("dog", "\"user\"")];
        Tables = [.. names.Take(3 + dice.Below(2)).Select(Table)];
        for (var i = 1; i <= 2; i++)
        {
            Views.Add(
                new QueryWriter(
                    this,
                    dice,
                    new Style(Subqueries: dice.Below(2), Nested: dice.Chance(70), Parameters: false)
                ).View($"view{i}")
            );
        }
    }

    public IReadOnlyList<Relation> Tables { get; }

    public List<Relation> Views { get; } = [];

    public string Script =>
        (spelled.Length > 0 ? Types + "\n" : "")
        + string.Join("\n", Tables.Concat(Views).Select(relation => relation.Definition).Append(Function));

    private Relation Table(string name)
    {
        var key = dice.Pick<string[]>(["id"], ["id"], ["id"], ["id", "line"], ["code"], []);
        (string Name, Kind Kind, string Type, int Percent)[] optional =
        [
            ("k", Kind.Integer, dice.Pick("integer", "integer", "bigint"), 100),
            (dice.Pick("n", "n", "\"N\""), Kind.Integer, dice.Pick("integer", "smallint", "bigint"), 90),
            ("p", Kind.Decimal, dice.Pick("numeric(6, 2)", "numeric(6, 2)", "numeric(15, 4)", "numeric"), 85),
            (dice.Pick("s", "s", "\"group\""), Kind.Text, dice.Pick("text", "varchar(10)"), 85),
            ("w", Kind.Float, "double precision", 35),
            ("d", Kind.Date, "date", 35),
            ("f", Kind.Boolean, "boolean", 35),
            ("c", Kind.Char, "char(3)", 25),
        ];
        if (spelled.Length > 0)
        {
            optional =
            [
                .. optional.Where(column => column.Kind is Kind.Integer or Kind.Decimal),
                .. spelled.Select((kind, i) => ($"x{i}", kind, Domains.Type(kind), 100)),
            ];
        }

        var keys = key.Select(column => new Term(column, column == "code" ? Kind.Text : Kind.Integer)).ToList();
        var others = optional
            .Where(column => dice.Chance(column.Percent))
            .Select(column => (Term: new Term(column.Name, column.Kind), column.Type, Nullable: dice.Chance(70)))
            .ToList();
        var definitions = keys.Select(column => $"{column.Sql} {Domains.Type(column.Kind)}")
            .Concat(others.Select(column => $"{column.Term.Sql} {column.Type}{(column.Nullable ? "" : " NOT NULL")}"))
            .Concat(key.Length > 0 ? [$"PRIMARY KEY ({string.Join(", ", key)})"] : []);

        var (rows, rest) = (new List<string>(), new List<string>());
        for (int i = 0, count = dice.Chance(3) ? 0 : dice.Pick(2, 3, 3, 4, 4, 5, 6); i < count; i++)
        {
            var values = string.Join(
                ", ",
                others.Select(column =>
                    column.Nullable && dice.Chance(20) ? "NULL" : Domains.Quote(dice.Pick(Domains.Of(column.Term.Kind)))
                )
            );
            rest.Add(i > 0 && dice.Chance(20) ? dice.Pick<string>(rest) : values);
            var id = key switch
            {
                ["id"] => $"{i}, ",
                ["id", "line"] => $"{(i / 2) + 1}, {i % 2}, ",
                ["code"] => $"'{(char)('a' + i)}', ",
                _ => "",
            };
            rows.Add($"({id}{rest[i]})");
        }

        var insert = rows.Count == 0 ? "" : $"\nINSERT INTO {name} VALUES {string.Join(", ", rows)};";
        return new Relation(
            name,
            [.. keys, .. others.Select(column => column.Term)],
            $"CREATE TABLE {name} ({string.Join(", ", definitions)});{insert}"
        )
        {
            PrimaryKey = keys,
        };
    }
}
