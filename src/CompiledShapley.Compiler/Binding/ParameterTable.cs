using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding;

/// <summary>How much one use says of a parameter's type. Only the strongest uses count.</summary>
internal enum Evidence
{
    /// <summary>One of several overloads was chosen.</summary>
    Guess,

    /// <summary>It is compared with or cast to the type, so a wider one would do too.</summary>
    Comparison,

    /// <summary>It is passed to a function that takes nothing wider.</summary>
    Argument,
}

/// <summary>A query's parameters. A first pass over the query collects what each use says of its type, and a second binds with the result.</summary>
internal sealed class ParameterTable
{
    private readonly Dictionary<string, Entry> byName = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<Entry> entries = [];

    public ParameterTable(SourceFile file, IEnumerable<Token> tokens)
    {
        foreach (
            var token in tokens.Where(token => token.Kind == TokenKind.Parameter && !byName.ContainsKey(token.Text))
        )
        {
            entries.Add(
                byName[token.Text] = new Entry(token.Text, new SourceSpan(file, token.Start, token.End - token.Start))
            );
        }
    }

    public bool IsInferring { get; private set; } = true;

    public IEnumerable<string> Names => entries.Select(entry => entry.Name);

    public IReadOnlyList<Column> Columns =>
        [.. entries.Select(entry => new Column(entry.Name, entry.Type!, entry.Nullable))];

    public IEnumerable<(string Name, SourceSpan Span)> Untyped =>
        entries.Where(entry => entry.Type is null).Select(entry => (entry.Name, entry.Span));

    /// <summary>The parameters whose types rest on guesses alone.</summary>
    public List<string> Guessed { get; } = [];

    public SqlType this[string name]
    {
        get => byName[name].Type!;
        set => byName[name].Type = value;
    }

    public bool Has(string name) => byName.ContainsKey(name);

    public void Declare(string name, SqlType type, bool? nullable) =>
        (byName[name].Type, byName[name].DeclaredNullable) = (Loosen(type), nullable);

    public Expr? Reference(string name) =>
        !byName.TryGetValue(name, out var entry) ? null
        : entry.Type is null && !IsInferring ? TypeRules.Invalid
        : new ParameterRef(entry.Name, entry.Type ?? TypeRules.Untyped, entry.Nullable);

    public void Hint(string name, SqlType type, Evidence evidence)
    {
        if (type.Kind is not (TypeKind.Unknown or TypeKind.Record) && type.Element?.Kind != TypeKind.Unknown)
        {
            byName[name].Hints.Add((Loosen(type), evidence));
        }
    }

    /// <summary>Notes that the query tests the expression for NULL, which makes a parameter optional.</summary>
    public void NoteNullTest(Expr expr)
    {
        while (expr is Operation { Op: Op.Cast } cast)
        {
            expr = cast.Args[0];
        }

        if (expr is ParameterRef parameter)
        {
            byName[parameter.Name].IsTested = true;
        }
    }

    public void Settle()
    {
        IsInferring = false;
        foreach (var entry in entries.Where(entry => entry.Type is null && entry.Hints.Count > 0))
        {
            var strongest = entry.Hints.Max(hint => hint.Evidence);
            var types = entry
                .Hints.Where(hint => hint.Evidence == strongest)
                .Select(hint => hint.Type)
                .Distinct()
                .ToList();
            Guessed.AddRange(strongest == Evidence.Guess ? [entry.Name] : []);

            // IN (@ids) reads as one value, and @x::text IS NULL says nothing of a parameter that is also compared.
            types = types.Exists(type => type.Kind == TypeKind.Array)
                ? types.FindAll(type => type.Kind == TypeKind.Array)
                : types;
            entry.Type = Loosen(
                (strongest == Evidence.Argument ? types[0] : TypeRules.Common(types))
                    ?? types.Find(type => !type.IsString)
                    ?? types[0]
            );
        }
    }

    /// <summary>A column's length or scale does not limit the values that are compared with it.</summary>
    private static SqlType Loosen(SqlType type) =>
        type.Kind switch
        {
            TypeKind.VarChar => SqlType.Text,
            TypeKind.Array => BuiltInTypes.ArrayOf(Loosen(type.Element!)),
            _ => TypeRules.Bare(type),
        };

    private sealed class Entry(string name, SourceSpan span)
    {
        public string Name => name;

        public SourceSpan Span => span;

        public SqlType? Type { get; set; }

        public bool? DeclaredNullable { get; set; }

        public bool IsTested { get; set; }

        public bool Nullable => DeclaredNullable ?? IsTested;

        public List<(SqlType Type, Evidence Evidence)> Hints { get; } = [];
    }
}
