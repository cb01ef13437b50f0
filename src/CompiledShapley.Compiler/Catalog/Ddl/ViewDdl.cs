using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>CREATE VIEW and ALTER VIEW. The query is only stored, so a view that nothing reads cannot fail a build.</summary>
internal static class ViewDdl
{
    public static void Create(DdlStatement statement, bool isRecursive)
    {
        var parser = statement.Parser;
        var name = statement.NewName();
        var columns = parser.At("(") ? parser.NameList() : [];
        parser.SkipTo("as");
        parser.Expect("as");
        var query = QueryOf(parser);

        // A replaced view stays the one that other views read.
        if (statement.Existing(statement.Schema.Relations, name) is not ViewDefinition view)
        {
            statement.Replace(statement.Schema.Relations, view = new ViewDefinition(name, statement.Viewpoint, query));
        }

        (view.Query, view.Viewpoint, view.ColumnNames, view.IsRecursive) = (
            query,
            statement.Viewpoint,
            columns,
            isRecursive
        );
        view.Renames.Clear();
    }

    public static void Alter(DdlStatement statement, ViewDefinition view)
    {
        var parser = statement.Parser;
        if (parser.Accept("rename"))
        {
            parser.Accept("column");
            var old = parser.Label().Text;
            parser.Expect("to");
            view.Renames.Add((statement.Moment, old, parser.Label().Text));
        }
    }

    /// <summary>An engine marks what has no equal in PostgreSQL's SQL with a comment that gives the reason.</summary>
    public static void Comment(DdlStatement statement)
    {
        const string Mark = "shapley:refused: ";
        var parser = statement.Parser;
        var relation = statement.Find(statement.Schema.Relations, parser.QualifiedName(allowKeyword: true));
        if (parser.Accept("is") && parser.Current.Text.StartsWith(Mark, StringComparison.Ordinal))
        {
            relation?.Refusal = parser.Current.Text.Substring(Mark.Length);
        }
    }

    /// <summary>The rest of the statement, without WITH [NO] DATA or WITH CHECK OPTION.</summary>
    public static StoredSql QueryOf(Parser parser)
    {
        var start = parser.Index;
        while (!parser.AtEnd && !AtOption())
        {
            parser.Skip();
        }

        return new StoredSql(
            parser.File,
            parser.Index > start ? parser.TokensSince(start) : throw parser.Expected("a query")
        );

        bool AtOption() =>
            parser.At("with")
            && parser.Peek(4).Kind == TokenKind.End
            && parser.Peek(1).Text is "data" or "no" or "check" or "local" or "cascaded";
    }
}
