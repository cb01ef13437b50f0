using System.Text.RegularExpressions;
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

    public static void CreateUniqueIndex(DdlStatement statement)
    {
        var parser = statement.Parser;
        parser.SkipTo("on");
        var name = parser.Peek(-1).Text;
        parser.Expect("on");
        parser.Accept("only");
        var table = statement.Find(statement.Schema.Relations, parser.QualifiedName()) as TableDefinition;
        parser.SkipTo("(");
        var columns = parser.Parenthesized(() =>
            parser.List(() =>
            {
                var column = parser.Current.IsName && !parser.Peek(1).Is("(") ? table?.Find(parser.Current.Text) : null;
                parser.SkipTo(",", ")");
                return column;
            })
        );
        parser.SkipTo("where");
        if (parser.AtEnd && !columns.Contains(null))
        {
            table!.UniqueKeys.Add(new KeyDefinition(name, columns!));
        }
    }

    /// <summary>Renaming a primary key's index renames the constraint.</summary>
    public static void RenameIndex(DdlStatement statement)
    {
        var parser = statement.Parser;
        statement.ToleratesMissing();
        var old = parser.QualifiedName(allowKeyword: true);
        if (parser.Accept("rename", "to"))
        {
            var name = parser.Label().Text;
            foreach (
                var table in statement
                    .Schema.Relations.Current.OfType<TableDefinition>()
                    .Where(t => old.Schema is null || t.Schema == old.Schema)
            )
            {
                RenameKey(table, old.Name, name);
            }
        }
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
            case "add" when CreateTableDdl.AtConstraint(parser):
                CreateTableDdl.Constraint(statement, table);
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
                var constraint = parser.Label().Text;
                table.PrimaryKey = IsNamed(table.PrimaryKey, constraint) ? null : table.PrimaryKey;
                table.UniqueKeys.RemoveAll(key => key.Name == constraint);
                break;
            case "drop":
                parser.Accept("column");
                statement.ToleratesMissing();
                var dropped = parser.Label().Text;
                family.ForEach(member => DropColumn(member, dropped));
                break;
            case "rename" when parser.Accept("constraint"):
                RenameKey(table, parser.Label().Text, NewName(parser));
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
            table.PrimaryKey = table.PrimaryKey?.Columns.Contains(column) == true ? null : table.PrimaryKey;
            table.UniqueKeys.RemoveAll(key => key.Columns.Contains(column));
        }
    }

    private static void RenameKey(TableDefinition table, string old, string name) =>
        table.PrimaryKey = table.PrimaryKey?.Name == old ? table.PrimaryKey with { Name = name } : table.PrimaryKey;

    /// <summary>PostgreSQL shortens a default name that is too long, and numbers one that is taken.</summary>
    private static bool IsNamed(KeyDefinition? key, string name) =>
        key?.Name == name
        || (
            key is not null
            && Regex.Match(name, "^(.+)_pkey[0-9]*$") is { Success: true } match
            && key.Name.EndsWith("_pkey", StringComparison.Ordinal)
            && (
                key.Name == match.Result("$1_pkey")
                || (name.Length >= 60 && key.Name.StartsWith(match.Groups[1].Value, StringComparison.Ordinal))
            )
        );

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
