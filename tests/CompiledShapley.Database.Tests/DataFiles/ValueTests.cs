using System.Globalization;
using CompiledShapley.DuckDb;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.DataFiles;

/// <summary>A value is read as it is written, or refused with its line.</summary>
public sealed class ValueTests : FolderTest
{
    [Theory]
    [InlineData("bigint", "1\n-2", "1\n-2")]
    [InlineData("numeric(18, 3)", "1\n2.5\n1.234", "1.000\n2.500\n1.234")]
    [InlineData("numeric(18, 3)", "\"1,234\"\n\"1,5\"", "1.234\n1.500")]
    [InlineData("bigint", "\"1,234\"\n\"12,34,567\"", "1234\n1234567")]
    [InlineData("numeric(38, 1)", "123456789012345678901234567890.5", "123456789012345678901234567890.5")]
    [InlineData("double precision", "0.30000000000000004\n1e-7", "0.30000000000000004\n1E-07")]
    [InlineData("double precision", "1\nNaN\n-Infinity\n1e+300", "1\nNaN\n-Infinity\n1E+300")]
    [InlineData("numeric(18, 2)", "(1.50)\n2.25-", "-1.50\n-2.25")]
    [InlineData("text", "007\n12", "007\n12")]
    [InlineData("text", "12E3\n12", "12E3\n12")]
    [InlineData("text", "1.2.10\n5\" nail\n\"\"", "1.2.10\n5\" nail\n")]
    [InlineData("boolean", "TRUE\nfalse", "true\nfalse")]
    [InlineData("date", "01/02/2024\n13/02/2024", "2024-02-01\n2024-02-13")]
    [InlineData("timestamp", "2024-01-31\n2024-01-31 1:02:03.9999999 PM", "2024-01-31T00:00:00\n2024-01-31T13:02:04")]
    [InlineData("timestamptz", "2024-01-31T00:30:00+01:00", "2024-01-30T23:30:00Z")]
    public async Task A_type_is_inferred_that_holds_every_value(string type, string values, string expected)
    {
        Folder.Write("t.csv", $"v\n{values}\n");

        Assert.Contains($"\"v\" {type},", await DescribeAsync(), StringComparison.Ordinal);
        Assert.Equal(expected, await ReadAsync("SELECT v FROM t"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("CREATE TABLE t (v numeric)")]
    public async Task A_decimal_after_many_integers_is_kept(string schema)
    {
        Folder.Write("schema.sql", schema);
        Folder.Write("t.csv", "v\n" + string.Concat(Enumerable.Repeat("1\n", 30_000)) + "0.00025\n");

        Assert.Equal("30000.00025", await ReadAsync("SELECT sum(v) FROM t"));
    }

    [Theory]
    [InlineData("integer", "1.5", "is not a whole number")]
    [InlineData("integer", "3000000000", "is too large for integer")]
    [InlineData("bigint", "1.23457E+11", "may have lost digits")]
    [InlineData("numeric(4, 2)", "1.005", "has more than the 2 decimals")]
    [InlineData("numeric(4, 2)", "100", "is too large")]
    [InlineData("numeric", "NaN", "is not finite")]
    [InlineData("numeric", "1e40", "38 digits")]
    [InlineData("numeric", "$5", "is not a number")]
    [InlineData("numeric", "NA", "--null")]
    [InlineData("numeric", "\"1,234\"", "--decimal-separator")]
    [InlineData("real", "1e39", "is not a number")]
    [InlineData("date", "2024-02-30", "is not a date")]
    [InlineData("date", "45322", "is not a date")]
    [InlineData("date", "01/02/2024", "--date-order")]
    [InlineData("date", "2024-01-31 10:00", "has a time of day")]
    [InlineData("timestamp", "2024-01-31 10:00+02", "has a time zone")]
    [InlineData("varchar(3)", "äöüß", "is longer than the 3 characters")]
    [InlineData("boolean", "maybe", "is not true or false")]
    [InlineData("uuid", "123", "is not a value of type uuid")]
    [InlineData("mood", "cross", "is not a value of type mood")]
    [InlineData("integer[]", "{1.5}", "has an element")]
    [InlineData("date[]", "{soon}", "is not a value of type date[]")]
    [InlineData("interval", "1.5 months", "is not an interval")]
    public async Task A_value_that_does_not_fit_is_refused(string type, string value, string cause)
    {
        Folder.Write("schema.sql", $"CREATE TYPE mood AS ENUM ('sad'); CREATE TABLE t (note text NOT NULL, v {type})");
        Folder.Write("t.csv", $"note,v\n\"two\nlines\",\n\nthird,{value}\n");

        await RefusedAsync("t.csv, line 5: ", "column v", cause);
    }

    [Theory]
    [InlineData("a;v\nx;1.234\n", "line 2", "--decimal-separator")]
    [InlineData("a;v\nx;1,5\ny;2.5\n", "line 3", "is not a number with a decimal comma")]
    [InlineData("a,v\nx,13/01/2024\ny,01/14/2024\n", "line 3", "in the order day, month, year")]
    [InlineData("a,v\nx,1\ny,N/A\n", "line 3", "--null")]
    [InlineData("a,v\nx,1\ny,2,5\nz,3\n", "line 3", "has 3 fields")]
    [InlineData("a,v,note\nx,1,\ny,2,5,\nz,3,\n", "line 3", "has 4 fields")]
    [InlineData("a,v\nx,1\ny\nz,3\n", "line 3", "has 1 field")]
    [InlineData("a,v\nx,1\n\"y,2\nz,3\n", "line 3", "never closed")]
    [InlineData("a,v\nx,1\n\"y\"z,2\n", "line 3", "after its closing quote")]
    [InlineData("a,v\nx,1\na,v\ny,2\n", "line 3", "repeats the header")]
    [InlineData("a,v\nx,1\ny,2\nTotal,3\n", "line 4", "looks like a total")]
    [InlineData("x,1\ny,2\n", "line 1", "--header-line")]
    [InlineData("a,b;c\nx,y;z\n", "line 1", "--separator")]
    [InlineData("v,v\n1,2\n", "line 1", "both called v")]
    [InlineData("", "line 1", "ends before its header")]
    public async Task A_file_that_is_ambiguous_or_broken_is_refused(string text, string line, string cause)
    {
        Folder.Write("t.csv", text);

        await RefusedAsync($"t.csv, {line}: ", cause);
    }

    [Fact]
    public async Task Options_settle_what_the_file_leaves_open()
    {
        Folder.Write("t.csv", "made by~whom~when\n2024~placed~note\n1.234~01/02/03~NA\nNA~NA~\"NA\"\n");
        Options = new DataFolderOptions
        {
            Separator = '~',
            DecimalSeparator = ',',
            DateOrder = DateOrder.MonthFirst,
            NullText = "NA",
            HeaderLine = 2,
        };

        Assert.Equal("1234|2003-01-02|NULL\nNULL|NULL|NA", await ReadAsync("SELECT \"2024\", placed, note FROM t"));
        Assert.Contains("years of two digits", Assert.Single(Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Other_columns_settle_a_spelling()
    {
        Folder.Write("t.csv", "qty;price;placed;paid\n1.234;0,5;01.02.2024;28.02.2024\n");

        Assert.Equal("1234|2024-02-01", await ReadAsync("SELECT qty, placed FROM t"));
    }

    [Theory]
    [InlineData("v\n1\n2\nabout 3\n", "1\n2\nabout 3", "line 4: column v is read as text")]
    [InlineData("v\n$5\n", "$5", "line 2: column v is read as text")]
    [InlineData("v\na\nb \n c\n", "a\nb \n c", "line 3: column v has spaces around a value")]
    [InlineData("\"n\",\"v\"\n\"1\",\"\"\n", "", "line 2: column v has \"\"")]
    public async Task Text_that_may_be_meant_otherwise_is_kept_with_a_warning(
        string text,
        string expected,
        string warning
    )
    {
        Folder.Write("t.csv", text);

        Assert.Equal(expected, await ReadAsync("SELECT v FROM t"));
        Assert.Contains(warning, Assert.Single(Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_empty_null_text_covers_quoted_fields()
    {
        Folder.Write("t.csv", "\"n\",\"v\"\n\"1\",\"\"\n");
        Options = new DataFolderOptions { NullText = "" };

        Assert.Equal("NULL", await ReadAsync("SELECT v FROM t"));
    }

    [Fact]
    public async Task The_culture_changes_nothing()
    {
        CultureInfo.CurrentCulture = new CultureInfo("tr-TR") { NumberFormat = { NegativeSign = "\u2212" } };
        Folder.Write(
            "schema.sql",
            "CREATE TABLE items (id integer PRIMARY KEY, price numeric, weight real, placed date)"
        );
        Folder.Write("ITEMS.csv", "ID,PRICE,WEIGHT,PLACED\n-1,-1.5,-2.5,1 APRIL 2024\n");

        Assert.Equal("-1|-1.5|-2.5|2024-04-01", await ReadAsync("SELECT * FROM items"));
    }

    [Fact]
    public async Task What_PostgreSQL_exports_is_read_as_PostgreSQL_holds_it()
    {
        const string Script = """
            CREATE SCHEMA "odd one";
            CREATE TYPE "odd one".mood AS ENUM ('sad', 'it''s ok');
            CREATE DOMAIN price AS numeric(6, 2);
            CREATE TABLE "odd one"."T" (
                a smallint, b numeric, c numeric(30, 10), d price, e real, f double precision, g char(4), h varchar(3), i text, j boolean, k date, l timestamp,
                m timestamptz, n time, o uuid, p "odd one".mood, q text[], r interval, s bytea, t jsonb, u inet, v numeric(3, -2));
            INSERT INTO "odd one"."T" VALUES
                (-32768, 0.123456789012345678901234, -1e19, 9999.99, 0.1, 'NaN', 'é', 'äöü', '', true, '0001-01-01', 'infinity', '2024-03-31 01:30+02', '23:59:59.5',
                 'f0000000-0000-4000-8000-0000000000a1', 'it''s ok', ARRAY['a,b', NULL, 'NULL', ' "\ ', ''], '-1 year 2 days 03:00', '\x00ff', '{"a": 1}', '::1', 12300),
                (NULL, 7, 0, -0.01, '-Infinity', 1e-320, '', ' a ', E' two\nlines ', false, '-infinity', '1969-12-31 23:59:59.999999', NULL, '24:00',
                 NULL, 'sad', '{}', '0', '', 'null', NULL, 0);
            INSERT INTO "odd one"."T" DEFAULT VALUES;
            """;
        const string Query = """
            SELECT a, b, c, d, e, f, g, h, i, j, k, l, m, CAST(n AS text), o, CAST(p AS text), p > CAST('sad' AS "odd one".mood), q[1], q[2], q[3], q[4], q[5],
                r = INTERVAL '-12 months 2 days 3 hours', md5(s), t ->> 'a', v
            FROM "odd one"."T" ORDER BY a, b
            """;
        await using var postgres = await ScratchDatabase.CreateAsync("postgres", Script);
        await using var duckDb = await ScratchDatabase.CreateAsync("duckdb", Script);

        Assert.Equal(
            (await postgres.QueryAsync(Query)).SelectMany(row => row),
            (await duckDb.QueryAsync(Query)).SelectMany(row => row)
        );
    }
}
