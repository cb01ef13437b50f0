namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>DROP, and what is done to a whole schema.</summary>
internal static class DropDdl
{
    public static void Drop(DdlStatement statement)
    {
        var (parser, schema) = (statement.Parser, statement.Schema);
        parser.AcceptAny("foreign", "materialized");
        var kind = parser.AcceptAny(
            "table",
            "view",
            "type",
            "domain",
            "function",
            "aggregate",
            "routine",
            "schema",
            "index",
            "collation"
        );
        parser.Accept("concurrently");
        statement.ToleratesMissing();
        for (var more = kind is not null; more; more = parser.Accept(","))
        {
            switch (kind)
            {
                case "table" or "view":
                    var relation = statement.Find(schema.Relations, parser.QualifiedName(allowKeyword: true));
                    Remove(schema.Relations, relation is TableDefinition table ? [.. table.Family] : [relation]);
                    break;
                case "type" or "domain":
                    Remove(schema.Types, [statement.Find(schema.Types, parser.QualifiedName())]);
                    break;
                case "collation":
                    Remove(
                        schema.Collations,
                        [statement.Find(schema.Collations, parser.QualifiedName(allowKeyword: true))]
                    );
                    break;
                case "index":
                    KeyDdl.DropIndex(statement);
                    break;
                case "schema":
                    var name = parser.Label().Text;
                    Remove(schema.Relations, [.. In(schema.Relations, name)]);
                    Remove(schema.Types, [.. In(schema.Types, name)]);
                    Remove(schema.Functions, [.. In(schema.Functions, name)]);
                    break;
                default:
                    Remove(schema.Functions, [FunctionDdl.Find(statement)]);
                    break;
            }
        }

        void Remove<T>(Registry<T> registry, List<T?> definitions)
            where T : Definition
        {
            foreach (var definition in definitions.OfType<T>())
            {
                registry.Drop(definition, statement.Moment);
            }
        }
    }

    public static void RenameSchema(DdlStatement statement)
    {
        var (parser, schema) = (statement.Parser, statement.Schema);
        var old = parser.Label().Text;
        if (parser.Accept("rename", "to"))
        {
            var name = parser.Label().Text;
            Move(schema.Relations, name);
            Move(schema.Types, name);
            Move(schema.Functions, name);
            Move(schema.Collations, name);
            Move(schema.Operators, name);
        }

        void Move<T>(Registry<T> registry, string to)
            where T : Definition =>
            In(registry, old)
                .ForEach(definition =>
                    registry.Rename(definition, definition.Name with { Schema = to }, statement.Moment)
                );
    }

    private static List<T> In<T>(Registry<T> registry, string schema)
        where T : Definition => [.. registry.Current.Where(definition => definition.Schema == schema)];
}
