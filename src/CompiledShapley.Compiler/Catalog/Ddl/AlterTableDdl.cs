using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>Changes to a table's columns, keys and place in a hierarchy. A change to a column reaches the tables that inherit it.</summary>
internal static class AlterTableDdl
{
    public static void Alter(DdlStatement statement)
    {
        var (parser, relations) = (statement.Parser, statement.Schema.Relations);
        var optional = statement.ToleratesMissing();
        var only = parser.Accept("only");
        var name = parser.QualifiedName(allowKeyword: true);
        parser.Accept("*");
        var relation = statement.Find(relations, name);

        // pg_dump changes a sequence's owner with ALTER TABLE.
        if (
            relation is null
                ? optional || parser.AtAny("owner", "in") || parser.At("rename", "to")
                : statement.Moves(relations, relation)
        )
        {
            (relation as TableDefinition)?.Invalidate();
            return;
        }

        if (relation is ViewDefinition view)
        {
            ViewDdl.Alter(statement, view);
            return;
        }

        var table = statement.RequireTable(name);
        statement.Subject = table;
        var family = only ? [table] : table.Family;
        family.ForEach(member => member.Invalidate());
        do
        {
            Act(statement, table, family);
            parser.SkipTo(",", "create", "alter");
        } while (parser.Accept(","));

        parser.ExpectEnd("a semicolon");
    }

    public static void Comment(DdlStatement statement)
    {
        var parser = statement.Parser;
        var parts = new List<Identifier> { parser.Label() };
        while (parser.Accept("."))
        {
            parts.Insert(0, parser.Label());
        }

        if (
            parts.Count > 1
            && parser.Accept("is")
            && parser.Current is { Kind: TokenKind.String, Text: "shapley:hidden" }
        )
        {
            var table = statement.RequireTable(
                new QualifiedName(parts[1].Span, parts.ElementAtOrDefault(2)?.Text, parts[1].Text)
            );
            CreateTableDdl.Require(table, parts[0]).IsHidden = true;
        }
    }

    private static void Act(DdlStatement statement, TableDefinition table, List<TableDefinition> family)
    {
        var parser = statement.Parser;
        switch (parser.Advance().Text)
        {
            case "add" when KeyDdl.AtConstraint(parser):
                KeyDdl.Constraint(statement, table);
                break;
            case "add":
                parser.Accept("column");
                if (!statement.KeepsExisting() || table.Find(parser.Current.Text) is null)
                {
                    var added = CreateTableDdl.Column(statement, table);
                    family.ForEach(member => CreateTableDdl.CopyColumn(statement, added, member));
                }

                break;
            case "drop" when parser.Accept("constraint"):
                statement.ToleratesMissing();
                KeyDdl.Drop(table, parser.Label().Text);
                break;
            case "drop":
                parser.Accept("column");
                statement.ToleratesMissing();
                var dropped = parser.Label().Text;
                family.ForEach(member => DropColumn(member, dropped));
                break;
            case "rename" when parser.Accept("constraint"):
                KeyDdl.Rename(table, parser.Label().Text, NewName(parser));
                break;
            case "rename":
                var renamed = Columns(statement, table, family);
                var name = NewName(parser);
                renamed.ForEach(column => column.Rename(name, statement.Moment));
                break;
            case "alter" when !parser.At("constraint"):
                AlterColumn(statement, Columns(statement, table, family));
                break;
            case "attach" when parser.Accept("partition"):
                statement.Subject = null;
                CreateTableDdl.Adopt(table, statement.RequireTable(parser.QualifiedName()), isPartition: true);
                break;
            case "inherit":
                statement.Subject = null;
                CreateTableDdl.Adopt(statement.RequireTable(parser.QualifiedName()), table, isPartition: false);
                break;
            case "detach" when parser.Accept("partition"):
                Disown(table, statement.Find(statement.Schema.Relations, parser.QualifiedName()) as TableDefinition);
                break;
            case "no" when parser.Accept("inherit"):
                Disown(statement.Find(statement.Schema.Relations, parser.QualifiedName()) as TableDefinition, table);
                break;
        }
    }

    private static string NewName(Parser parser)
    {
        parser.Expect("to");
        return parser.Label().Text;
    }

    /// <summary>The named column, in the table and in those that inherit it.</summary>
    private static List<ColumnDefinition> Columns(
        DdlStatement statement,
        TableDefinition table,
        List<TableDefinition> family
    )
    {
        statement.Parser.Accept("column");
        var name = statement.Parser.Label();
        if (!statement.IsGuarded)
        {
            CreateTableDdl.Require(table, name);
        }

        return [.. family.Select(member => member.Find(name.Text)).OfType<ColumnDefinition>()];
    }

    private static void AlterColumn(DdlStatement statement, List<ColumnDefinition> columns)
    {
        var parser = statement.Parser;
        if (parser.Accept("type") || parser.Accept("set", "data", "type"))
        {
            var type = CreateTableDdl.Type(statement);
            columns.ForEach(column => column.Type = type);
        }
        else if (parser.Accept("drop", "expression"))
        {
            columns.ForEach(column => column.Generated = null);
        }
        else if (parser.Accept("set", "expression", "as"))
        {
            var expression = CreateTableDdl.Expression(statement);
            columns.ForEach(column => column.Generated = expression);
        }
        else if (parser.AcceptAny("set", "drop") is { } change && parser.Accept("not", "null"))
        {
            columns.ForEach(column => column.NotNull = change == "set");
        }
    }

    private static void DropColumn(TableDefinition table, string name)
    {
        if (table.Find(name) is { } column)
        {
            table.Columns.Remove(column);
            KeyDdl.DropKeysOver(table, column);
        }
    }

    private static void Disown(TableDefinition? parent, TableDefinition? child)
    {
        if (parent is not null && child is not null && parent.Children.Remove(child))
        {
            // A detached partition keeps the key that it had.
            child.Invalidate();
            var key = child.Table.PrimaryKey;
            child.PrimaryKey ??=
                key.Count > 0
                    ? new KeyDefinition($"{child.Name.Name}_pkey", [.. key.Select(i => child.Columns[i])])
                    : null;
            child.Parents.Remove(parent);
            child.IsPartition = false;
        }
    }
}
