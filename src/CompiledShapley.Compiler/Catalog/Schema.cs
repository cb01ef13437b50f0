using CompiledShapley.Compiler.Catalog.Ddl;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Catalog;

/// <summary>Gives the columns of a query in DDL, as CREATE TABLE AS needs them. That takes the binder, which comes after the catalog.</summary>
/// <exception cref="DiagnosticException">The query has an error.</exception>
internal delegate IReadOnlyList<Column> QueryDescriber(StoredSql sql, Schema schema, Viewpoint viewpoint);

/// <summary>What DDL declares. Once read, it does not change and is safe to share between threads.</summary>
internal sealed class Schema
{
    private const int MaxDomainNesting = 32;

    private Dictionary<Table, TableDefinition> definitions = [];

    private Schema() { }

    /// <summary>The tables whose definitions could be read.</summary>
    public IReadOnlyList<Table> Tables { get; private set; } = [];

    /// <summary>Each enum's labels in order, by <see cref="SqlType.Name"/>.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> Enums { get; private set; } =
        new Dictionary<string, IReadOnlyList<string>>();

    public Registry<RelationDefinition> Relations { get; } = new();

    public Registry<TypeDefinition> Types { get; } = new();

    public Registry<FunctionDefinition> Functions { get; } = new();

    public Registry<CollationDefinition> Collations { get; } = new();

    public Registry<OperatorDefinition> Operators { get; } = new();

    public List<ImplicitCast> ImplicitCasts { get; } = [];

    /// <summary>How a query sees names: after all the DDL, under the search path that it leaves.</summary>
    public Viewpoint Viewpoint { get; private set; } = new(Viewpoint.Latest, ["public"]);

    /// <summary>Reads the files, migrations in their order. What cannot be read is an error only for a query that needs it.</summary>
    public static Schema FromDdl(
        IReadOnlyList<SourceFile> ddlFiles,
        QueryDescriber describe,
        ICollection<SqlDiagnostic> diagnostics
    )
    {
        var schema = new Schema();
        var reader = new DdlReader(schema, describe, diagnostics);
        reader.ReadAll(MigrationOrder.Sort(ddlFiles));
        schema.Viewpoint = new Viewpoint(Viewpoint.Latest, reader.Paths.ForQueries);

        var tables = schema.Relations.Current.OfType<TableDefinition>().ToList();
        foreach (var table in tables)
        {
            // Beside a namesake, the connection's search path must not decide which of the two is read.
            table.Name = schema.Relations.Named(table.Name.Name).Skip(1).Any()
                ? table.Name with
                {
                    Schema = table.Schema,
                }
                : table.Name;
            table.Invalidate();
        }

        tables.ForEach(table => table.Table.ForeignKeys = [.. table.ResolveForeignKeys(schema.Relations)]);
        schema.definitions = tables.ToDictionary(table => table.Table);
        schema.Tables = [.. tables.Where(table => table.Fault is null).Select(table => table.Table)];
        schema.Enums = schema
            .Types.Current.Where(type => type.Labels is not null)
            .GroupBy(type => type.Name.ToString())
            .ToDictionary(named => named.Key, IReadOnlyList<string> (named) => named.Last().Labels!);
        return schema;
    }

    public TableDefinition DefinitionOf(Table table) => definitions[table];

    /// <summary>The table's partitions, or the tables that inherit directly from it.</summary>
    public IReadOnlyList<Table> ChildrenOf(Table table) =>
        [.. definitions[table].Children.Where(child => !child.IsDropped).Select(child => child.Table)];

    /// <summary>A type that nothing declares is taken to come from an extension.</summary>
    public SqlType Resolve(TypeSyntax type, Viewpoint viewpoint)
    {
        var isArray = type.IsArray;
        var collation = OwnCollation();
        for (
            var nesting = 0;
            nesting < MaxDomainNesting && FindDeclared(type, viewpoint) is { Base: { } inner } domain;
            nesting++
        )
        {
            (type, viewpoint, isArray) = (inner, domain.Viewpoint, isArray || inner.IsArray);
            collation ??= OwnCollation();
        }

        var element = FindBuiltIn(type)
            ?? FindDeclared(type, viewpoint) switch
            {
                { Labels: not null } declared => new SqlType(TypeKind.Enum, Name: declared.Name.ToString()),
                { IsShell: false } declared => BuiltInTypes.Other(declared.Name.ToString(), type.Modifiers),

                // As written, so that a query is printed alike whether or not the DDL mentions its extensions' types.
                _ => BuiltInTypes.Other(type.Name.ToString(), type.Modifiers),
            };
        return (isArray ? BuiltInTypes.ArrayOf(element) : element).Collated(collation);

        Collation? OwnCollation() => type.Collation is { } name ? CollationOf(name, viewpoint) : null;
    }

    public Collation CollationOf(QualifiedName name, Viewpoint viewpoint) =>
        Collations.Find(name, viewpoint).FirstOrDefault() is { } declared
            ? Collation.Of(declared.Name, declared.Locale, declared.IsDeterministic)
            : Collation.Undeclared(name);

    public bool Knows(TypeSyntax type, Viewpoint viewpoint) =>
        FindBuiltIn(type) is not null
        || FindDeclared(type, viewpoint) is not null
        || Relations.Find(type.Name, viewpoint).Count > 0;

    /// <summary>Whether a column has a type of this name, which then exists even if nothing declares it.</summary>
    public bool Mentions(string typeName) =>
        Relations
            .Current.OfType<TableDefinition>()
            .SelectMany(table => table.Table.Columns)
            .Any(column =>
                BuiltInTypes.IsForeign(column.Type) && NameOf(column.Type.Element ?? column.Type).Name == typeName
            );

    public IReadOnlyList<string>? LabelsOf(SqlType type) =>
        Types.Find(NameOf(type), Viewpoint).FirstOrDefault()?.Labels;

    /// <summary>The fields of a composite type or of a table's row type.</summary>
    public IReadOnlyList<Column>? FieldsOf(SqlType type)
    {
        if (type.Kind != TypeKind.Other || !BuiltInTypes.IsForeign(type))
        {
            return null;
        }

        var name = NameOf(type);
        return Types.Find(name, Viewpoint).FirstOrDefault() is { Fields: { } fields } composite
                ? [.. fields.Select(field => new Column(field.Name, Resolve(field.Type, composite.Viewpoint), true))]
            : Relations.Find(name, Viewpoint).FirstOrDefault() is TableDefinition { Fault: null } table
                ? [.. table.Table.Columns.Select(column => column with { Nullable = true })]
            : null;
    }

    private static QualifiedName NameOf(SqlType type) =>
        new Parser(new SourceFile("", type.Name!), new Lexer(type.Name!).ReadAll()).QualifiedName(allowKeyword: true);

    private static SqlType? FindBuiltIn(TypeSyntax type) =>
        type.Name.Schema is null or "pg_catalog" ? BuiltInTypes.Find(type.Name.Name, type.Modifiers) : null;

    private TypeDefinition? FindDeclared(TypeSyntax type, Viewpoint viewpoint) =>
        FindBuiltIn(type) is null ? Types.Find(type.Name, viewpoint).FirstOrDefault() : null;
}
