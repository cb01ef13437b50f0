using CompiledShapley.Compiler.Binding.Functions;
using CompiledShapley.Compiler.Catalog;
using Npgsql;

namespace CompiledShapley.Database.Tests.Binding;

/// <summary>Holds the choice of operators and functions, on every combination of types, against PostgreSQL's own.</summary>
public sealed class OverloadTests(BoundDatabase database) : IClassFixture<BoundDatabase>
{
    private const string TypeOf = """
        CREATE OR REPLACE FUNCTION type_of(expression text) RETURNS text LANGUAGE plpgsql AS $$
        DECLARE result text;
        BEGIN
            EXECUTE format('SELECT (SELECT typname FROM pg_type WHERE oid = pg_typeof((SELECT %s FROM kinds WHERE false LIMIT 0)))', expression) INTO result;
            RETURN regexp_replace(result, '^_(.*)', '\1[]');
        EXCEPTION WHEN OTHERS THEN
            RETURN 'error';
        END $$
        """;

    private static readonly string[] Operands =
    [
        "s",
        "i",
        "l",
        "n",
        "r",
        "d",
        "b",
        "t",
        "v",
        "c",
        "day",
        "tm",
        "ts",
        "tz",
        "iv",
        "u",
        "jb",
        "m",
        "ints",
        "texts",
        "NULL",
    ];

    public static TheoryData<string> Forms =>
        [
            "{0} + {1}",
            "{0} - {1}",
            "{0} * {1}",
            "{0} / {1}",
            "{0} ^ {1}",
            "{0} || {1}",
            "{0} < {1}",
            "{0} -> {1}",
            "{0} @> {1}",
            "{0} LIKE {1}",
            "{0} = ANY ({1})",
            "coalesce({0}, {1})",
            "nullif({0}, {1})",
            "round({0}, {1})",
            "mod({0}, {1})",
            "age({0}, {1})",
            "array_append({0}, {1})",
            "generate_series({0}, {1})",
        ];

    [Theory]
    [MemberData(nameof(Forms))]
    public Task Two_operands_of_any_types_resolve_as_in_PostgreSQL(string form) =>
        CompareAsync([
            .. Operands
                .SelectMany(a => Operands.Select(b => form.Replace("{0}", a).Replace("{1}", b)))
                .Where(call => call.Split("NULL").Length < 3),
        ]);

    [Fact]
    public async Task Every_function_of_one_argument_resolves_as_in_PostgreSQL()
    {
        await using var command = database.Source.CreateCommand(
            "SELECT array_agg(DISTINCT proname::text) FROM pg_proc"
        );
        var names = ((string[])await command.ExecuteScalarAsync()).Where(name =>
            Signatures.BuiltIn(name) is { Count: > 0 } all
            && all.Any(s => s.Slots.Count == 1)
            && all.All(s => s.Kind is FunctionKind.Plain or FunctionKind.Aggregate && !s.IsVolatile)
        );

        // Later versions add a few overloads, such as min(record), so only what the binder accepts is compared.
        string[] calls =
        [
            .. names
                .SelectMany(name => Operands[..^1].Select(operand => $"{name}({operand})"))
                .Where(call => Inferred(call) != "error"),
        ];
        Assert.InRange(calls.Length, 500, 5000);
        await CompareAsync(calls);
    }

    private string Inferred(string expression) =>
        BoundDatabase.Bind($"SELECT {expression} FROM kinds", database.Schema).Query is { } query
            ? BuiltInTypes.NameOf(query.Columns[0].Type)
            : "error";

    private async Task CompareAsync(string[] expressions)
    {
        await database.ExecuteAsync(TypeOf);
        await using var command = database.Source.CreateCommand(
            "SELECT array_agg(type_of(e) ORDER BY n) FROM unnest($1) WITH ORDINALITY x(e, n)"
        );
        command.Parameters.Add(new NpgsqlParameter { Value = expressions });
        var differences = expressions
            .Zip((string[])await command.ExecuteScalarAsync())
            .Where(pair => Inferred(pair.First) != pair.Second)
            .Select(pair => $"{pair.First} is {pair.Second}, not {Inferred(pair.First)}")
            .ToList();
        Assert.True(differences.Count == 0, string.Join('\n', differences));
    }
}
