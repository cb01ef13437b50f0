using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding;

/// <summary>A query's parameters. A first pass over the query collects what each use says of its type, and a second binds with the result.</summary>
internal sealed class ParameterTable
{
    private readonly Dictionary<string, Entry> byName = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<Entry> entries = [];

    public ParameterTable(SourceFile file, IEnumerable<Token> tokens)
    {
        foreach (var token in tokens.Where(token => token.Kind == TokenKind.Parameter && !byName.ContainsKey(token.Text)))
        {
            entries.Add(byName[token.Text] = new Entry(token.Text, new SourceSpan(file, token.Start, token.End - token.Start)));
        }
    }

    public bool IsInferring { get; private set; } = true;

    public IEnumerable<string> Names => entries.Select(entry => entry.Name);

    public IReadOnlyList<Column> Columns => [.. entries.Select(entry => new Column(entry.Name, entry.Type!, entry.Nullable))];

    public IEnumerable<(string Name, SourceSpan Span)> Untyped => entries.Where(entry => entry.Type is null).Select(entry => (entry.Name, entry.Span));

    public bool Has(string name) => byName.ContainsKey(name);

    public void Declare(string name, SqlType type, bool? nullable) => (byName[name].Type, byName[name].DeclaredNullable) = (Loosen(type), nullable);

    public Expr? Reference(string name) => !byName.TryGetValue(name, out var entry) ? null
        : entry.Type is null && !IsInferring ? TypeRules.Invalid
        : new ParameterRef(entry.Name, entry.Type ?? TypeRules.Untyped, entry.Nullable);

    /// <summary>Notes a use. A comparison or a cast is firm; the choice among overloads is a guess, used only where nothing is firm.</summary>
    public void Hint(string name, SqlType type, bool isFirm)
    {
        if (type.Kind is not (TypeKind.Unknown or TypeKind.Record) && type.Element?.Kind != TypeKind.Unknown)
        {
            byName[name].Hints.Add((Loosen(type), isFirm));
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
            var firm = entry.Hints.Exists(hint => hint.IsFirm);
            var types = entry.Hints.Where(hint => hint.IsFirm == firm).Select(hint => hint.Type).Distinct().ToList();

            // IN (@ids) reads as one value, and @x::text IS NULL says nothing of a parameter that is also compared.
            types = types.Exists(type => type.Kind == TypeKind.Array) ? types.FindAll(type => type.Kind == TypeKind.Array) : types;
            entry.Type = Loosen(TypeRules.Common(types) ?? types.Find(type => !type.IsString) ?? types[0]);
        }
    }

    /// <summary>A column's length or scale does not limit the values that are compared with it.</summary>
    private static SqlType Loosen(SqlType type) => type.Kind switch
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

        public List<(SqlType Type, bool IsFirm)> Hints { get; } = [];
    }
}
