using CompiledShapley.Generator.Models;
using Microsoft.CodeAnalysis.CSharp;
using static CompiledShapley.Generator.Writing.CodeWriter;

namespace CompiledShapley.Generator.Writing;

/// <summary>Writes a query's class: its types, its SQL and its plan. All behaviour is in the runtime's base classes.</summary>
internal sealed class QueryWriter
{
    private const string Runtime = "global::CompiledShapley";
    private const string Plumbing = Runtime + ".CodeGeneration";

    private readonly QueryModel query;
    private readonly MemberNames members;
    private readonly CodeWriter code;

    private QueryWriter(QueryModel query) =>
        (this.query, members, code) = (query, query.Members, new CodeWriter(query.Class));

    private string Name => query.Class.Name;

    private string TypeArguments => $"<{Name}, {members.AnswerKey}, {members.Answer}>";

    public static GeneratedSource Write(QueryModel query) => new QueryWriter(query).WriteClass();

    private static string Declare(Field field) => $"{field.Type.Name}{(field.IsNullable ? "?" : "")} {field.Name}";

    private static string Reader(RecordModel record)
    {
        var reads = record
            .Fields.Select(
                (field, i) => $"{(field.IsNullable ? $"row.IsNull({i}) ? null : " : "")}row.Get<{field.Type.Name}>({i})"
            )
            .ToList();
        var positional = reads.Count - record.OptionalFields;
        var settings = record.Optional.Select((field, i) => $"{field.Name} = {reads[positional + i]}");
        var initializer = record.OptionalFields == 0 ? "" : $" {{ {string.Join(", ", settings)} }}";
        return $"static row => new({string.Join(", ", reads.Take(positional))}){initializer}";
    }

    private static string Writer(RecordModel record, string variable) =>
        $"static {variable} => [{string.Join(", ", record.Fields.Select(field => $"{variable}.{field.Name}"))}]";

    private static string RowTypeArguments(TableModel table) =>
        table.Shown is null ? $"<{table.Player.Name}>" : $"<{table.Player.Name}, {table.Shown.Name}>";

    private GeneratedSource WriteClass()
    {
        var why = query.Why is null ? null : new WhyWriter(query, query.Why, code);
        code.Summary(
            $"Explains {(query.Value is null ? "the presence of each answer" : Code(query.Value))} in the query of {Code(query.FileName)}."
        );
        code.Class("sealed", $" : {Runtime}.ShapleyQuery", () =>
        {
            code.Summary("Creates the query. It reads nothing until it is asked.");
            code.Parameter("database", "Where the query runs.");
            code.Line(
                $"public {Name}({Runtime}.ShapleyDatabase database) : base(database, {members.Definition}) {{ }}"
            );
            WriteAsk();
            WriteRecord(query.Key, "What identifies an answer.");
            foreach (var table in query.Tables)
            {
                WriteRecord(
                    table.Player,
                    $"What identifies a player of {Code(table.SqlName)}.",
                    $" : {Runtime}.IPlayer<{Name}>"
                );
                if (table.Shown is not null)
                {
                    WriteRecord(table.Shown, $"The shown columns of {Code(table.SqlName)}.");
                }
            }

            foreach (var type in query.Enums)
            {
                WriteEnum(type);
            }

            WriteAnswer();
            new EvaluatorWriter(query, code).Write();
            WriteSql();
            WriteDefinition();
            why?.WriteMembers();
        });
        why?.WriteExtension();
        return code.Finish();
    }

    private void WriteAsk()
    {
        var declared = query.Parameters.OrderBy(parameter => parameter.IsNullable).ToList();
        code.Line();
        code.Summary(
            declared.Count == 0 ? "Starts a question." : "Starts a question by setting the query's parameters."
        );
        declared.ForEach(parameter => code.Parameter(parameter.Name, $"The value of {Code("@" + parameter.SqlName)}."));
        var signature = string.Join(
            ", ",
            declared.Select(parameter => Declare(parameter) + (parameter.IsNullable ? " = null" : ""))
        );
        code.Block($"public {Runtime}.Question{TypeArguments} {members.Ask}({signature})", () =>
        {
            foreach (
                var parameter in declared.Where(parameter => parameter is { IsNullable: false, Type.IsReference: true })
            )
            {
                code.Line($"global::System.ArgumentNullException.ThrowIfNull({parameter.Name});");
            }

            code.Line(
                $"return {members.Definition}.Ask(Database, [{string.Join(", ", query.Parameters.Select(parameter => parameter.Name))}]);"
            );
        });
    }

    private void WriteRecord(RecordModel record, string summary, string bases = "")
    {
        code.Line();
        code.Summary(summary);
        foreach (var field in record.Positional)
        {
            code.Parameter(field.Name, $"The column {Code(field.SqlName)}.");
        }

        var header =
            $"public readonly record struct {record.Name}({string.Join(", ", record.Positional.Select(Declare))}){bases}";
        if (record.OptionalFields == 0)
        {
            code.Line(header + ";");
            return;
        }

        code.Block(header, () =>
        {
            foreach (var field in record.Optional)
            {
                code.Summary(
                    "Tells apart rows of inheriting tables. It can be left out where no other row has the same key."
                );
                code.Line($"public {Declare(field with { IsNullable = true })} {{ get; init; }}");
            }
        });
    }

    private void WriteEnum(EnumModel type)
    {
        code.Line();
        code.Summary($"The values of the enum {Code(type.SqlName)}.");
        code.Block($"public static class {type.Name}", () =>
        {
            foreach (var (label, name) in type.Values)
            {
                code.Summary($"The value {Code(label)}.");
                code.Line($"public const string {name} = {SymbolDisplay.FormatLiteral(label, quote: true)};");
            }
        });
    }

    private void WriteAnswer()
    {
        code.Line();
        code.Summary("One answer, and the rows that made it what it is.");
        code.Block(
            $"public sealed partial class {members.Answer} : {Runtime}.Explanation<{Name}, {members.AnswerKey}>",
            () =>
            {
                code.Line(
                    $"internal {members.Answer}({Plumbing}.AnswerSource<{members.AnswerKey}> source) : base(source) {{ }}"
                );
                for (var i = 0; i < query.Tables.Count; i++)
                {
                    var (table, position) = (query.Tables[i], i);
                    var row = $"{Runtime}.Contribution{RowTypeArguments(table)}";
                    code.Line();
                    code.Summary($"The players of {Code(table.SqlName)}.");
                    code.Line($"public {Runtime}.TableResult<{row}> {table.Property} =>");
                    code.Indented(() => code.Line($"GetTable<{row}>({position});"));
                }
            }
        );
    }

    private void WriteSql()
    {
        code.Line();
        code.Summary("V_Q on PostgreSQL: the statements that store all that no coalition changes.");
        code.Literal($"public const string {members.ViewSql} =", query.Sql.Views.TrimEnd('\n'));
        code.Line();
        code.Summary(
            "Q' on PostgreSQL: the rest of the query, over V_Q and filtered by the ids of a coalition's players."
        );
        code.Literal($"public const string {members.FilteredSql} =", query.Sql.Filtered.TrimEnd('\n'));
        code.Line();
        code.Summary(
            "Every statement that the query may run, and its memory program, for people to read or to snapshot."
        );
        code.Parameter("engine", "Whose SQL to give.");
        code.Line(
            $"public static string {members.DescribePlan}({Runtime}.DatabaseEngine engine) => {members.Definition}.DescribePlan(engine);"
        );
    }

    private void WriteDefinition()
    {
        List<string> arguments =
        [
            members.Plan,
            Reader(query.Key),
            Writer(query.Key, "key"),
            "static source => new(source)",
        ];
        arguments.AddRange(
            query.Tables.Select(table =>
                $"{Plumbing}.PlayerMapping.Of{RowTypeArguments(table)}({Reader(table.Player)}, {Writer(table.Player, "id")}{(table.Shown is null ? "" : ", " + Reader(table.Shown))})"
            )
        );

        code.Line();
        code.Line($"private static readonly {Plumbing}.QueryDefinition{TypeArguments} {members.Definition} = new(");
        code.Indented(() => Array.ForEach((string.Join(",\n", arguments) + ");").Split('\n'), code.Line));

        // An assembly has room for only 16 MB of ordinary string literals, and no such limit on UTF-8 ones.
        code.Line();
        code.Summary("The statements that run, as templates that name each other in braces, and the memory program.");
        code.Literal(
            $"private static global::System.ReadOnlySpan<byte> {members.Plan} =>",
            query.Plan.TrimEnd('\n'),
            "u8"
        );
    }
}
