namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>Enums, composite types, domains and collations.</summary>
internal static class TypeDdl
{
    public static void CreateType(DdlStatement statement)
    {
        var parser = statement.Parser;
        var name = statement.NewName();
        if (statement.IsGuarded && statement.Existing(statement.Schema.Types, name) is not null)
        {
            return;
        }

        var labels = parser.Accept("as", "enum")
            ? parser.Parenthesized(() => parser.At(")") ? [] : parser.List(statement.Text))
            : null;
        var type = new TypeDefinition(name, statement.Viewpoint)
        {
            Labels = labels,
            IsShell = labels is null && name.Schema is not null && !parser.At("as"),
        };
        statement.Replace(statement.Schema.Types, type);
        if (parser.Accept("as", "(") && !parser.At(")"))
        {
            type.Fields = parser.List(() =>
            {
                var field = (parser.Label().Text, statement.CollatedType());
                parser.SkipTo(",", ")");
                return field;
            });
        }
    }

    public static void CreateDomain(DdlStatement statement)
    {
        var name = statement.NewName();
        statement.Parser.Accept("as");
        statement.Replace(
            statement.Schema.Types,
            new TypeDefinition(name, statement.Viewpoint) { Base = statement.CollatedType() }
        );
    }

    public static void CreateCollation(DdlStatement statement)
    {
        var (parser, collations) = (statement.Parser, statement.Schema.Collations);
        var keep = statement.KeepsExisting();
        var collation = new CollationDefinition(statement.NewName(), statement.Viewpoint);
        if (keep && statement.Existing(collations, collation.Name) is not null)
        {
            return;
        }

        if (parser.Accept("from"))
        {
            var model = statement.Schema.CollationOf(parser.QualifiedName(allowKeyword: true), statement.Viewpoint);
            (collation.Locale, collation.IsDeterministic) = (model.Locale, model.IsDeterministic);
        }
        else
        {
            var options = parser.Parenthesized(() =>
                parser.List(() =>
                    (Name: parser.Label().Text, Value: parser.Accept("=") ? parser.Advance().Text : "true")
                )
            );
            collation.Locale = options.Find(option => option.Name is "locale" or "lc_collate").Value ?? "";
            collation.IsDeterministic = !options.Exists(option =>
                option.Name == "deterministic" && option.Value.ToUpperInvariant() is not ("TRUE" or "ON" or "1")
            );
        }

        statement.Replace(collations, collation);
    }

    public static void AlterCollation(DdlStatement statement)
    {
        var collations = statement.Schema.Collations;
        if (statement.Find(collations, statement.Parser.QualifiedName(allowKeyword: true)) is { } collation)
        {
            statement.Moves(collations, collation);
        }
    }

    public static void Alter(DdlStatement statement)
    {
        var (parser, types) = (statement.Parser, statement.Schema.Types);
        if (statement.Find(types, parser.QualifiedName()) is not { } type || statement.Moves(types, type))
        {
            return;
        }

        if (type.Labels is not { } labels)
        {
            // A composite's changed fields are not followed; a query that reads one casts it.
            type.Fields = parser.At("owner") ? type.Fields : null;
        }
        else if (parser.Accept("add", "value"))
        {
            statement.KeepsExisting();
            var label = statement.Text();
            var side = parser.AcceptAny("before", "after");
            var neighbour = side is null ? -1 : labels.IndexOf(statement.Text());
            if (!labels.Contains(label))
            {
                labels.Insert(neighbour < 0 ? labels.Count : neighbour + (side == "after" ? 1 : 0), label);
            }
        }
        else if (parser.Accept("rename", "value") && labels.IndexOf(statement.Text()) is >= 0 and var index)
        {
            parser.Expect("to");
            labels[index] = statement.Text();
        }
    }
}
