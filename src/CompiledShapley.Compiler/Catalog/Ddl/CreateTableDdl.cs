using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>CREATE TABLE and CREATE MATERIALIZED VIEW, and the columns and constraints that ALTER TABLE adds too.</summary>
internal static class CreateTableDdl
{
    private static readonly Dictionary<string, string> Serials = new()
    {
        ["smallserial"] = "int2",
        ["serial2"] = "int2",
        ["serial"] = "int4",
        ["serial4"] = "int4",
        ["bigserial"] = "int8",
        ["serial8"] = "int8",
    };

    public static void Create(DdlStatement statement, QueryDescriber describe, TableKind kind)
    {
        var parser = statement.Parser;
        var keep = statement.KeepsExisting();
        var table = new TableDefinition(statement.NewName(), statement.Viewpoint) { Kind = kind };
        if (keep && statement.Existing(statement.Schema.Relations, table.Name) is { Fault: null })
        {
            return;
        }

        statement.Subject = table;
        try
        {
            var body = parser.Index;
            parser.SkipTo("as");
            var fromQuery = !parser.AtEnd;
            parser.Index = body;
            if (fromQuery)
            {
                FromQuery(statement, describe, table);
            }
            else
            {
                FromElements(statement, table);
            }
        }
        finally
        {
            statement.Replace(statement.Schema.Relations, table);
        }
    }

    /// <summary>Reads a column and its constraints. An inherited column of the same name is merged with it.</summary>
    public static ColumnDefinition Column(DdlStatement statement, TableDefinition table, bool typed = true)
    {
        var parser = statement.Parser;
        var name = parser.Label();
        var column = typed ? table.Find(name.Text) : Require(table, name);
        if (typed)
        {
            var serial = Serials.ContainsKey(parser.Current.Text);
            var type = Type(statement);
            if (column is null)
            {
                table.Columns.Add(
                    column = new ColumnDefinition(name.Text, statement.Moment, type) { NotNull = serial }
                );
            }
        }

        while (!parser.AtEnd && !parser.AtAny(",", ")"))
        {
            ColumnConstraint(statement, table, column!);
        }

        return column!;
    }

    /// <summary>Reads a generated column's expression, in its parentheses.</summary>
    public static DefiningSql Expression(DdlStatement statement)
    {
        var (parser, start) = (statement.Parser, statement.Parser.Index);
        parser.Skip();
        return new DefiningSql(new StoredSql(parser.File, parser.TokensSince(start)), statement.Viewpoint);
    }

    public static Func<SqlType> Type(DdlStatement statement)
    {
        var (parser, schema, viewpoint) = (statement.Parser, statement.Schema, statement.Viewpoint);
        var type = statement.CollatedType();
        if (Serials.TryGetValue(type.Name.Name, out var integer))
        {
            return () => BuiltInTypes.Named(integer);
        }

        if (
            type.Name.Schema is null
            && !schema.Knows(type, viewpoint)
            && BuiltInTypes.Meant(type.Name.Name) is { } near
        )
        {
            statement.Waits = statement.Subject?.Viewpoint == viewpoint;
            throw new DiagnosticException(
                DiagnosticKinds.UnknownType,
                type.Name.Span,
                $"There is no type {type.Name}. Did you mean {near}?"
            );
        }

        // Without this check a missing comma would hide the next column.
        if (
            !parser.AtEnd
            && !parser.AtAny(
                ",",
                ")",
                "not",
                "null",
                "default",
                "constraint",
                "primary",
                "unique",
                "check",
                "references",
                "generated",
                "collate",
                "compression",
                "storage",
                "options",
                "using"
            )
        )
        {
            throw parser.Expected("a constraint or a comma");
        }

        // A stored value is rounded already, so a column's fractional seconds say nothing about a query.
        return () =>
            schema.Resolve(type, viewpoint) switch
            {
                { Kind: TypeKind.Time or TypeKind.Timestamp or TypeKind.TimestampTz } time => time with
                {
                    Precision = null,
                },
                var other => other,
            };
    }

    public static ColumnDefinition Require(TableDefinition table, Identifier column) =>
        table.Find(column.Text)
        ?? throw new DiagnosticException(
            DiagnosticKinds.UnknownColumn,
            column.Span,
            $"{table.Name} has no column {column}.{Spelling.Suggest(column.Text, table.Columns.Select(c => c.Name), Keywords.Quote)}"
        );

    public static void Adopt(TableDefinition parent, TableDefinition child, bool isPartition)
    {
        parent.Children.Add(child);
        child.Parents.Add(parent);
        child.IsPartition = isPartition;
    }

    public static void CopyColumn(DdlStatement statement, ColumnDefinition column, TableDefinition to)
    {
        if (to.Find(column.Name) is null)
        {
            to.Columns.Add(
                new ColumnDefinition(column.Name, statement.Moment, column.Type)
                {
                    NotNull = column.NotNull,
                    Generated = column.Generated,
                }
            );
        }
    }

    private static void ColumnConstraint(DdlStatement statement, TableDefinition table, ColumnDefinition column)
    {
        var parser = statement.Parser;
        var name = parser.Accept("constraint") ? parser.Label().Text : null;
        if (parser.Accept("primary", "key"))
        {
            KeyDdl.SetPrimaryKey(table, name, [column]);
        }
        else if (parser.Accept("unique"))
        {
            KeyDdl.AddUniqueKey(table, name, [column]);
        }
        else if (parser.Accept("references"))
        {
            KeyDdl.AddForeignKey(statement, table, name, [column]);
        }
        else if (parser.Accept("not", "null") || parser.Accept("as", "identity"))
        {
            column.NotNull = true;
        }
        else if (parser.At("as", "("))
        {
            parser.Expect("as");
            column.Generated = Expression(statement);
        }
        else if (!parser.Accept("is", "not", "null"))
        {
            parser.Skip();
        }
    }

    private static void FromQuery(DdlStatement statement, QueryDescriber describe, TableDefinition table)
    {
        var parser = statement.Parser;
        var names = parser.At("(") ? parser.NameList() : [];
        parser.SkipTo("as");
        parser.Skip();
        statement.Waits = true;
        var query = ViewDdl.QueryOf(parser);
        var columns = describe(query, statement.Schema, statement.Viewpoint);
        table.Query = table.Kind == TableKind.MaterializedView ? new DefiningSql(query, statement.Viewpoint) : null;
        statement.Waits = false;
        table.Columns.AddRange(
            columns.Select(
                (column, i) =>
                    new ColumnDefinition(i < names.Count ? names[i].Text : column.Name, statement.Moment, () =>
                        column.Type
                    )
            )
        );
    }

    private static void FromElements(DdlStatement statement, TableDefinition table)
    {
        var parser = statement.Parser;
        var isPartition = parser.Accept("partition", "of");
        var typed = !isPartition && !parser.Accept("of");
        var parents =
            isPartition ? [statement.RequireTable(parser.QualifiedName())]
            : typed ? Inherited(statement)
            : [];
        if (!typed && !isPartition)
        {
            CopyFields(statement, table);
        }

        foreach (var parent in parents)
        {
            Adopt(parent, table, isPartition);
            table.Fault ??= parent.Fault;
            parent.Columns.ForEach(column => CopyColumn(statement, column, table));
        }

        if (typed || parser.At("("))
        {
            Elements(statement, table, typed);
        }

        parser.SkipTo("partition", "create", "alter");
        table.IsPartitioned = parser.Accept("partition", "by");
        parser.SkipTo("create", "alter");
        parser.ExpectEnd("a semicolon");
    }

    /// <summary>Inherited columns come first, though INHERITS is written after the table's own.</summary>
    private static List<TableDefinition> Inherited(DdlStatement statement)
    {
        var (parser, start) = (statement.Parser, statement.Parser.Index);
        parser.Skip();
        var parents = parser.Accept("inherits")
            ? parser.Parenthesized(() => parser.List(() => statement.RequireTable(parser.QualifiedName())))
            : [];
        parser.Index = start;
        return parents;
    }

    private static void Elements(DdlStatement statement, TableDefinition table, bool typed)
    {
        var parser = statement.Parser;
        parser.Expect("(");
        var constraints = new List<int>();
        for (var more = !parser.At(")"); more; more = parser.Accept(","))
        {
            if (table.Columns.Count > Limits.Columns)
            {
                throw new DiagnosticException(
                    DiagnosticKinds.TooLarge,
                    parser.Here,
                    $"A table has at most {Limits.Columns} columns."
                );
            }

            if (KeyDdl.AtConstraint(parser))
            {
                constraints.Add(parser.Index);
                parser.SkipTo(",", ")");
            }
            else if (parser.Accept("like"))
            {
                Like(statement, table);
            }
            else
            {
                Column(statement, table, typed);
            }
        }

        parser.Expect(")");

        // A constraint may name a column that comes after it.
        var end = parser.Index;
        foreach (var constraint in constraints)
        {
            parser.Index = constraint;
            KeyDdl.Constraint(statement, table);
        }

        parser.Index = end;
    }

    private static void Like(DdlStatement statement, TableDefinition table)
    {
        var parser = statement.Parser;
        var model = statement.RequireTable(parser.QualifiedName());
        table.Fault ??= model.Fault;
        model.Columns.ForEach(column => CopyColumn(statement, column, table));
        var (indexes, generated) = (false, false);
        while (parser.AcceptAny("including", "excluding") is { } choice)
        {
            var option = parser.Label().Text;
            indexes = option is "all" or "indexes" ? choice == "including" : indexes;
            generated = option is "all" or "generated" ? choice == "including" : generated;
        }

        if (!generated)
        {
            Copies(model.Columns).ForEach(column => column.Generated = null);
        }

        if (indexes)
        {
            model.UniqueKeys.ForEach(unique => KeyDdl.AddUniqueKey(table, null, Copies(unique.Columns)));
        }

        if (indexes && model.PrimaryKey is { } key)
        {
            KeyDdl.SetPrimaryKey(table, null, Copies(key.Columns));
        }

        List<ColumnDefinition> Copies(IEnumerable<ColumnDefinition> columns) =>
            [.. columns.Select(column => table.Find(column.Name)!)];
    }

    private static void CopyFields(DdlStatement statement, TableDefinition table)
    {
        var type = new TypeSyntax(statement.Parser.QualifiedName(), [], false);
        var fields = statement.Schema.FieldsOf(statement.Schema.Resolve(type, statement.Viewpoint));
        statement.Waits = fields is null;
        table.Columns.AddRange(
            fields?.Select(field => new ColumnDefinition(field.Name, statement.Moment, () => field.Type))
                ?? throw new DiagnosticException(
                    DiagnosticKinds.UnknownType,
                    type.Name.Span,
                    $"The schema has no composite type {type.Name}."
                )
        );
    }
}
