using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Plans;
using CompiledShapley.Generator.Inputs;
using CompiledShapley.Plans.Writing;

namespace CompiledShapley.Generator.Models;

/// <summary>A generated class. The namespace is empty for the global one.</summary>
internal sealed record ClassName(string Namespace, string Name, bool IsPublic)
{
    public string FullName => Namespace.Length == 0 ? Name : $"{Namespace}.{Name}";
}

/// <summary>A column or parameter, with its names in SQL and C#.</summary>
internal sealed record Field(string SqlName, string Name, CSharpType Type, bool IsNullable);

/// <summary>A generated record.</summary>
internal sealed record RecordModel(string Name, Seq<Field> Fields)
{
    /// <summary>How many fields at the end are properties that the constructor does not take.</summary>
    public int OptionalFields { get; init; }

    public IEnumerable<Field> Positional => Fields.Take(Fields.Count - OptionalFields);

    public IEnumerable<Field> Optional => Fields.Skip(Fields.Count - OptionalFields);
}

/// <summary>A player table: its properties in the answer and in the evaluator, the type of its ids, and that of its shown columns if it has any.</summary>
internal sealed record TableModel(
    string SqlName,
    string Property,
    string EvaluatorProperty,
    RecordModel Player,
    RecordModel? Shown
);

/// <summary>The names of the members that every class has. They differ from the usual only in a class that has one of them itself.</summary>
internal sealed record MemberNames(
    string Ask,
    string Answer,
    string AnswerKey,
    string ViewSql,
    string FilteredSql,
    string Definition,
    string Plan,
    string DescribePlan,
    string Evaluator,
    string Coalition
);

/// <summary>All that one generated class is written from.</summary>
internal sealed record QueryModel(
    ClassName Class,
    string FileName,
    string? Value,
    MemberNames Members,
    Seq<Field> Parameters,
    RecordModel Key,
    Seq<TableModel> Tables,
    ReadableSql Sql,
    string Plan
)
{
    /// <summary>Null without <c>@by</c>.</summary>
    public WhyModel? Why { get; init; }

    public Seq<EnumModel> Enums { get; init; }

    public static QueryModel Of(CompiledPlan plan, SqlInput input, Schema schema)
    {
        var query = plan.Query;
        var name = new ClassName(input.Item.Namespace, Identifiers.Class(query.Name), input.IsPublic);
        var scope = new NameScope(name.Name);
        var members = new MemberNames(
            scope.Take("Ask"),
            scope.Take("Answer"),
            scope.Take("AnswerKey"),
            scope.Take("ViewSql"),
            scope.Take("FilteredSql"),
            scope.Take("Definition"),
            scope.Take("Plan"),
            scope.Take("DescribePlan"),
            scope.Take("Evaluator"),
            scope.Take("Coalition")
        );

        var parameterNames = new NameScope();
        var parameters = query.Parameters.Select(parameter => new Field(
            parameter.Name,
            parameterNames.Take(Identifiers.Camel(parameter.Name)),
            CSharpType.OfParameter(parameter.Type),
            parameter.Nullable
        ));

        var outputs = query.Select.Columns;
        var properties = NameScope.InAnswer(members.Answer);
        var evaluatorProperties = NameScope.InEvaluator(members.Evaluator, members.Coalition);
        return new QueryModel(
            name,
            Path.GetFileName(input.File.Path),
            query.Value is { } value ? outputs[value].Name : null,
            members,
            parameters.ToSeq(),
            RecordOf(members.AnswerKey, query.Key.Select(column => outputs[column])),
            query.Players.Select(table => TableOf(table, scope, properties, evaluatorProperties)).ToSeq(),
            plan.Readable(Engine.Postgres)!,
            PlanText.Write(plan.Plan)
        )
        {
            Why = WhyModel.Of(query, schema, scope),
            Enums = EnumModel.Of(query, schema, scope),
        };
    }

    private static TableModel TableOf(
        PlayerTable table,
        NameScope types,
        NameScope properties,
        NameScope evaluatorProperties
    )
    {
        // Not "CustomerId": no member may have its type's name, and customer_id is a common key.
        var name = Identifiers.Pascal(table.Name);
        var columns = table.Columns;
        var player = RecordOf(types.Take(name + "Player"), table.Id.Select(column => columns[column])) with
        {
            OptionalFields = table.TieBreakers,
        };

        // Unless the id holds the table's key, a player is a group of rows that may disagree.
        var holdsKey =
            table.IsWholeRow || (table.Table.PrimaryKey.Count > 0 && table.Table.PrimaryKey.All(table.Id.Contains));
        var shown = table.Shown.Select(column =>
            columns[column] with
            {
                Nullable = columns[column].Nullable || !holdsKey,
            }
        );
        return new TableModel(
            table.Name,
            properties.Take(name),
            evaluatorProperties.Take(name),
            player,
            table.Shown.Count == 0 ? null : RecordOf(types.Take(name + "Shown"), shown)
        );
    }

    private static RecordModel RecordOf(string name, IEnumerable<Column> columns)
    {
        var scope = NameScope.InRecord(name);
        return new(
            name,
            columns
                .Select(column => new Field(
                    column.Name,
                    scope.Take(Identifiers.Pascal(column.Name)),
                    CSharpType.OfColumn(column.Type),
                    column.Nullable
                ))
                .ToSeq()
        );
    }
}
