namespace CompiledShapley.Testing.Tpch;

/// <summary>
/// The rules of clause 4.2 of the TPC-H specification. At scale 0.01 they give Q17, Q18 and Q19 an answer only by luck,
/// so the first part and the first two orders are made to match those queries.
/// </summary>
internal sealed class TpchTables
{
    private const int MaxLines = 7;
    private static readonly int FirstOrderDay = new DateOnly(1992, 1, 1).DayNumber;
    private static readonly int LastOrderDay = new DateOnly(1998, 12, 31).DayNumber - 151;
    private static readonly int Today = new DateOnly(1995, 6, 17).DayNumber;

    private readonly int seed;
    private readonly int suppliers;
    private readonly string comments;

    public TpchTables(double scale, int seed)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(scale, 0.001);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(scale, 300);
        (this.seed, suppliers) = (seed, (int)Math.Round(10_000 * scale));
        comments = string.Join(' ', RandomFor(0).GetItems(Vocabulary.CommentWords, 150_000));
    }

    public IEnumerable<(string Name, Action<RowWriter> Write)> All =>
        [
            ("region", WriteRegions),
            ("nation", WriteNations),
            ("part", WriteParts),
            ("supplier", WriteSuppliers),
            ("partsupp", WriteSupplies),
            ("customer", WriteCustomers),
            ("orders", WriteOrders),
            ("lineitem", WriteLines),
        ];

    private int Parts => suppliers * 20;

    private int Customers => suppliers * 15;

    private static int RetailCents(int part) => 90_000 + (part / 10 % 20_001) + (100 * (part % 1000));

    private static T Pick<T>(Random random, T[] values) => values[random.Next(values.Length)];

    // A seeded Random gives the same sequence on every version of .NET.
    private Random RandomFor(int table) => new(unchecked((seed * 7937) + (table * 104_729)));

    private ReadOnlySpan<char> Comment(Random random, int shortest, int longest) =>
        comments.AsSpan(random.Next(comments.Length - longest), random.Next(shortest, longest + 1));

    /// <summary>One of a part's four suppliers.</summary>
    private int SupplierOf(int part, int choice)
    {
        // Among very few suppliers, the specification's step can come round to the same one.
        var step = (suppliers / 4) + ((part - 1) / suppliers);
        while (2 * step % suppliers == 0 || 3 * step % suppliers == 0)
        {
            step++;
        }

        return ((part + (choice * step)) % suppliers) + 1;
    }

    private void WriteRegions(RowWriter rows)
    {
        var random = RandomFor(1);
        foreach (var (key, name) in Vocabulary.Regions.Index())
        {
            rows.Integer(key).Text(name).Text(Comment(random, 31, 115)).EndRow();
        }
    }

    private void WriteNations(RowWriter rows)
    {
        var random = RandomFor(2);
        foreach (var (key, (name, region)) in Vocabulary.Nations.Index())
        {
            rows.Integer(key).Text(name).Integer(region).Text(Comment(random, 31, 114)).EndRow();
        }
    }

    private void WriteParts(RowWriter rows)
    {
        var random = RandomFor(3);
        var colors = Vocabulary.Colors.ToArray();
        for (var key = 1; key <= Parts; key++)
        {
            for (var i = 0; i < 5; i++)
            {
                var other = random.Next(i, colors.Length);
                (colors[i], colors[other]) = (colors[other], colors[i]);
            }

            var (maker, brand, size, container) =
                key == 1
                    ? (2, 3, 5, "MED BOX")
                    : (random.Next(1, 6), random.Next(1, 6), random.Next(1, 51), Pick(random, Vocabulary.Containers));
            rows.Integer(key)
                .Text(string.Join(' ', colors, 0, 5))
                .Text($"Manufacturer#{maker}")
                .Text($"Brand#{maker}{brand}")
                .Text(Pick(random, Vocabulary.Types))
                .Integer(size)
                .Text(container)
                .Hundredths(RetailCents(key))
                .Text(Comment(random, 5, 22))
                .EndRow();
        }
    }

    private void WriteSuppliers(RowWriter rows)
    {
        var random = RandomFor(4);
        for (var key = 1; key <= suppliers; key++)
        {
            var remark = (key % 2000) switch
            {
                58 => " Customer Complaints",
                1058 => " Customer Recommends",
                _ => "",
            };
            WriteParty(rows, random, "Supplier", key)
                .Text($"{Comment(random, 25, 100 - remark.Length)}{remark}")
                .EndRow();
        }
    }

    private void WriteCustomers(RowWriter rows)
    {
        var random = RandomFor(5);
        for (var key = 1; key <= Customers; key++)
        {
            WriteParty(rows, random, "Customer", key)
                .Text(Pick(random, Vocabulary.Segments))
                .Text(Comment(random, 29, 116))
                .EndRow();
        }
    }

    /// <summary>The columns that suppliers and customers share.</summary>
    private static RowWriter WriteParty(RowWriter rows, Random random, string kind, int key)
    {
        var nation = random.Next(Vocabulary.Nations.Length);
        return rows.Integer(key)
            .Text($"{kind}#{key:D9}")
            .Text(
                random.GetString("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", random.Next(10, 41))
            )
            .Integer(nation)
            .Text($"{nation + 10}-{random.Next(100, 1000)}-{random.Next(100, 1000)}-{random.Next(1000, 10_000)}")
            .Hundredths(random.Next(-99_999, 1_000_000));
    }

    private void WriteSupplies(RowWriter rows)
    {
        var random = RandomFor(6);
        for (var part = 1; part <= Parts; part++)
        {
            for (var choice = 0; choice < 4; choice++)
            {
                rows.Integer(part)
                    .Integer(SupplierOf(part, choice))
                    .Integer(random.Next(1, 10_000))
                    .Hundredths(random.Next(100, 100_001))
                    .Text(Comment(random, 49, 198))
                    .EndRow();
            }
        }
    }

    private void WriteOrders(RowWriter rows)
    {
        var random = RandomFor(7);
        foreach (var (key, day, lines) in Orders())
        {
            // Every third customer has no orders.
            var buyer = random.Next(Customers - (Customers / 3));
            var open = lines.Count(line => line.Shipped > Today);
            var total = lines.Sum(line => line.Cents * (100 - line.Discount) / 100 * (100 + line.Tax) / 100);
            rows.Integer(key)
                .Integer(buyer + (buyer / 2) + 1)
                .Text(
                    open == 0 ? "F"
                    : open == lines.Count ? "O"
                    : "P"
                )
                .Hundredths(total)
                .Date(day)
                .Text(Pick(random, Vocabulary.Priorities))
                .Text($"Clerk#{random.Next(Math.Max(1000, suppliers / 10)) + 1:D9}")
                .Integer(0)
                .Text(Comment(random, 19, 78))
                .EndRow();
        }
    }

    private void WriteLines(RowWriter rows)
    {
        var random = RandomFor(8);
        foreach (var (key, day, lines) in Orders())
        {
            foreach (var (index, line) in lines.Index())
            {
                var received = line.Shipped + random.Next(1, 31);
                var (instruction, mode) =
                    key == 2
                        ? ("DELIVER IN PERSON", "AIR")
                        : (Pick(random, Vocabulary.Instructions), Pick(random, Vocabulary.Modes));
                rows.Integer(key)
                    .Integer(line.Part)
                    .Integer(SupplierOf(line.Part, random.Next(4)))
                    .Integer(index + 1)
                    .Integer(line.Quantity)
                    .Hundredths(line.Cents)
                    .Hundredths(line.Discount)
                    .Hundredths(line.Tax)
                    .Text(
                        received > Today ? "N"
                        : random.Next(2) == 0 ? "R"
                        : "A"
                    )
                    .Text(line.Shipped > Today ? "O" : "F")
                    .Date(line.Shipped)
                    .Date(day + random.Next(30, 91))
                    .Date(received)
                    .Text(instruction)
                    .Text(mode)
                    .Text(Comment(random, 10, 43))
                    .EndRow();
            }
        }
    }

    /// <summary>What an order and its lines must agree on. The list is reused from one order to the next.</summary>
    private IEnumerable<(int Key, int Day, List<Line> Lines)> Orders()
    {
        var random = RandomFor(9);
        var lines = new List<Line>(MaxLines);
        for (var order = 0; order < Customers * 10; order++)
        {
            // Only the first 8 of every 32 keys are used.
            var key = (order / 8 * 32) + (order % 8) + 1;
            var day = random.Next(FirstOrderDay, LastOrderDay + 1);
            var count = key switch
            {
                1 => MaxLines,
                2 => 2,
                _ => random.Next(1, MaxLines + 1),
            };
            lines.Clear();
            while (lines.Count < count)
            {
                var part = key == 2 ? 1 : random.Next(Parts) + 1;
                var quantity = key switch
                {
                    1 => random.Next(43, 51),
                    2 => 1 + (14 * lines.Count),
                    _ => random.Next(1, 51),
                };
                lines.Add(new Line(part, quantity, random.Next(11), random.Next(9), day + random.Next(1, 122)));
            }

            yield return (key, day, lines);
        }
    }

    private readonly record struct Line(int Part, int Quantity, int Discount, int Tax, int Shipped)
    {
        public long Cents => (long)Quantity * RetailCents(Part);
    }
}
