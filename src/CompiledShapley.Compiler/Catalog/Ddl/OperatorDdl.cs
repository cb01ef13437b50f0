using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>CREATE OPERATOR and CREATE CAST.</summary>
internal static class OperatorDdl
{
    public static void CreateOperator(DdlStatement statement)
    {
        var (parser, start) = (statement.Parser, statement.Parser.Here);
        var schema = parser.Peek(1).Is(".") ? parser.Label().Text : statement.Viewpoint.SearchPath[0];
        parser.Accept(".");
        if (parser.Current.Kind != TokenKind.Operator)
        {
            // An operator class or family.
            return;
        }

        var name = new QualifiedName(start, schema, parser.Advance().Text);
        TypeSyntax? left = null;
        TypeSyntax? right = null;
        QualifiedName? function = null;
        parser.Expect("(");
        do
        {
            left = parser.Accept("leftarg", "=") ? parser.Type() : left;
            right = parser.Accept("rightarg", "=") ? parser.Type() : right;
            function =
                parser.Accept("function", "=") || parser.Accept("procedure", "=")
                    ? parser.QualifiedName(allowKeyword: true)
                    : function;
            parser.SkipTo(",", ")");
        } while (parser.Accept(","));

        var definition = new OperatorDefinition(name, statement.Viewpoint)
        {
            Operands = [.. new[] { left, right }.OfType<TypeSyntax>()],
            Function = function,
        };
        statement.Schema.Operators.Add(definition, statement.Moment);
    }

    public static void CreateCast(DdlStatement statement)
    {
        var parser = statement.Parser;
        parser.Expect("(");
        var from = parser.Type();
        parser.Expect("as");
        var to = parser.Type();
        parser.Expect(")");
        parser.SkipTo("as");
        if (parser.Accept("as", "implicit"))
        {
            statement.Schema.ImplicitCasts.Add(new ImplicitCast(from, to, statement.Viewpoint));
        }
    }
}
