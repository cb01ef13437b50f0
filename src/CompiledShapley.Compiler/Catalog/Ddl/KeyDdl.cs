using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>Primary, unique and foreign keys, under the names by which later statements drop or rename them.</summary>
internal static class KeyDdl
{
    public static bool AtConstraint(Parser parser) =>
        parser.AtAny("constraint", "primary", "unique", "check", "foreign", "not")
        || parser.At("exclude", "using")
        || parser.At("exclude", "(");

    /// <summary>Reads a constraint of a table.</summary>
    public static void Constraint(DdlStatement statement, TableDefinition table)
    {
        var parser = statement.Parser;
        var name = parser.Accept("constraint") ? parser.Label().Text : null;
        if (parser.Accept("primary", "key", "using", "index"))
        {
            var index = parser.Label().Text;
            SetPrimaryKey(table, name ?? index, table.UniqueKeys.Find(key => key.Name == index)?.Columns);
            table.UniqueKeys.RemoveAll(key => key.Name == index);
        }
        else if (parser.Accept("primary", "key"))
        {
            SetPrimaryKey(table, name, KeyColumns(parser, table));
        }
        else if (parser.Accept("unique", "using", "index"))
        {
            var index = parser.Label().Text;
            Rename(table, index, name ?? index);
        }
        else if (parser.Accept("unique"))
        {
            parser.SkipTo("(");
            AddUniqueKey(table, name, KeyColumns(parser, table));
        }
        else if (parser.Accept("foreign", "key"))
        {
            // A fault in a foreign key must not make the table unusable.
            var columns = ColumnNames(parser).Select(table.Find).ToList();
            if (parser.Accept("references") && !columns.Contains(null))
            {
                AddForeignKey(statement, table, name, columns!);
            }
        }
        else if (parser.Accept("not", "null"))
        {
            CreateTableDdl.Require(table, parser.Label()).NotNull |= !parser.At("not", "valid");
        }

        parser.SkipTo(",", ")");
    }

    public static void SetPrimaryKey(TableDefinition table, string? name, IReadOnlyList<ColumnDefinition>? columns)
    {
        table.PrimaryKey = columns is null ? null : new KeyDefinition(name ?? $"{table.Name.Name}_pkey", columns);
        foreach (var column in columns ?? [])
        {
            column.NotNull = true;
        }
    }

    public static void AddUniqueKey(TableDefinition table, string? name, IReadOnlyList<ColumnDefinition> columns) =>
        table.UniqueKeys.Add(new KeyDefinition(name ?? DefaultName(table, columns, "key"), columns));

    /// <summary>Reads what follows REFERENCES.</summary>
    public static void AddForeignKey(
        DdlStatement statement,
        TableDefinition table,
        string? name,
        IReadOnlyList<ColumnDefinition> columns
    )
    {
        var parser = statement.Parser;
        var parent = parser.QualifiedName(allowKeyword: true);
        var parentColumns = parser.At("(") ? ColumnNames(parser) : [];
        name ??= DefaultName(table, columns, "fkey");
        table.ForeignKeys.RemoveAll(key => key.Name == name);
        table.ForeignKeys.Add(new ForeignKeyDefinition(name, columns, parent, parentColumns, statement.Viewpoint));
    }

    public static void CreateUniqueIndex(DdlStatement statement)
    {
        var parser = statement.Parser;
        parser.Accept("concurrently");
        statement.KeepsExisting();
        var name = parser.At("on") ? null : parser.QualifiedName(allowKeyword: true).Name;
        parser.Expect("on");
        parser.Accept("only");
        var table = statement.Find(statement.Schema.Relations, parser.QualifiedName()) as TableDefinition;
        parser.SkipTo("(");
        var columns = parser.Parenthesized(() => parser.List(IndexedColumn));
        parser.SkipTo("where");
        if (parser.AtEnd && !columns.Contains(null) && !table!.UniqueKeys.Exists(key => key.Name == name))
        {
            table.UniqueKeys.Add(new KeyDefinition(name ?? DefaultName(table, columns!, "idx"), columns!));
        }

        // Values that differ under the index's own collation may be equal under the column's.
        ColumnDefinition? IndexedColumn()
        {
            var isPlain = parser.Current.IsName && !parser.Peek(1).Is("(") && !parser.Peek(1).Is("collate");
            var column = isPlain ? table?.Find(parser.Current.Text) : null;
            parser.SkipTo(",", ")");
            return column;
        }
    }

    /// <summary>Renaming a key's index renames the constraint.</summary>
    public static void RenameIndex(DdlStatement statement)
    {
        var parser = statement.Parser;
        statement.ToleratesMissing();
        var old = parser.QualifiedName(allowKeyword: true);
        if (parser.Accept("rename", "to"))
        {
            var name = parser.Label().Text;
            TablesBeside(statement, old).ForEach(table => Rename(table, old.Name, name));
        }
    }

    public static void DropIndex(DdlStatement statement)
    {
        var index = statement.Parser.QualifiedName(allowKeyword: true);
        TablesBeside(statement, index).ForEach(table => table.UniqueKeys.RemoveAll(key => key.Name == index.Name));
    }

    public static void Rename(TableDefinition table, string old, string name)
    {
        if (table.PrimaryKey?.Name == old)
        {
            table.PrimaryKey = table.PrimaryKey with { Name = name };
        }

        if (table.UniqueKeys.FindIndex(key => key.Name == old) is >= 0 and var unique)
        {
            table.UniqueKeys[unique] = table.UniqueKeys[unique] with { Name = name };
        }

        if (table.ForeignKeys.FindIndex(key => key.Name == old) is >= 0 and var foreign)
        {
            table.ForeignKeys[foreign] = table.ForeignKeys[foreign] with { Name = name };
        }
    }

    public static void Drop(TableDefinition table, string name)
    {
        table.PrimaryKey = IsPrimaryKeyNamed(table.PrimaryKey, name) ? null : table.PrimaryKey;
        table.UniqueKeys.RemoveAll(key => key.Name == name);
        table.ForeignKeys.RemoveAll(key => key.Name == name);
    }

    public static void DropKeysOver(TableDefinition table, ColumnDefinition column)
    {
        table.PrimaryKey = table.PrimaryKey?.Columns.Contains(column) == true ? null : table.PrimaryKey;
        table.UniqueKeys.RemoveAll(key => key.Columns.Contains(column));
        table.ForeignKeys.RemoveAll(key => key.Columns.Contains(column));
    }

    private static List<TableDefinition> TablesBeside(DdlStatement statement, QualifiedName index) =>
        [
            .. statement
                .Schema.Relations.Current.OfType<TableDefinition>()
                .Where(table => index.Schema is null || table.Schema == index.Schema),
        ];

    private static List<string> ColumnNames(Parser parser) =>
        parser.Parenthesized(() =>
            parser.List(() =>
            {
                var name = parser.Label().Text;
                parser.SkipTo(",", ")");
                return name;
            })
        );

    private static List<ColumnDefinition> KeyColumns(Parser parser, TableDefinition table) =>
        parser.Parenthesized(() =>
            parser.List(() =>
            {
                var column = CreateTableDdl.Require(table, parser.Label());
                parser.Accept("without", "overlaps");
                return column;
            })
        );

    /// <summary>PostgreSQL's <c>table_columns_label</c>: the longer part is cut until all fits, and a name that is taken is numbered.</summary>
    private static string DefaultName(TableDefinition table, IReadOnlyList<ColumnDefinition> columns, string label)
    {
        var (first, second) = (table.Name.Name, string.Join("_", columns.Select(column => column.Name)));
        for (var number = 0; ; number++)
        {
            var suffix = "_" + label + (number == 0 ? "" : number.ToString(CultureInfo.InvariantCulture));
            var room = NameLength.MaxBytes - suffix.Length - 1;
            var secondBytes = Math.Min(NameLength.Of(second), Math.Max(room / 2, room - NameLength.Of(first)));
            var name = $"{NameLength.Cut(first, room - secondBytes)}_{NameLength.Cut(second, secondBytes)}{suffix}";
            if (!table.UniqueKeys.Exists(key => key.Name == name) && !table.ForeignKeys.Exists(key => key.Name == name))
            {
                return name;
            }
        }
    }

    /// <summary>PostgreSQL shortens a default name that is too long, and numbers one that is taken.</summary>
    private static bool IsPrimaryKeyNamed(KeyDefinition? key, string name)
    {
        const int shortestCutName = 60;
        if (key is null || key.Name == name)
        {
            return key is not null;
        }

        var match = Regex.Match(name, "^(.+)_pkey[0-9]*$");
        var isNumbered = match.Success && key.Name == match.Result("$1_pkey");
        var isCut =
            match.Success
            && name.Length >= shortestCutName
            && key.Name.StartsWith(match.Groups[1].Value, StringComparison.Ordinal);
        return key.Name.EndsWith("_pkey", StringComparison.Ordinal) && (isNumbered || isCut);
    }
}
