using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Files.Text;

namespace CompiledShapley.DuckDb.Files;

/// <summary>Finds a folder's data files, and pairs them with the tables of its <c>schema.sql</c>. It reads no rows.</summary>
internal sealed partial class FolderContents
{
    private readonly DataFolderOptions options;
    private readonly Action<string> warn;

    /// <param name="path">A folder, or one data file in it.</param>
    /// <param name="options">How to read text files.</param>
    /// <param name="warn">Takes remarks on what was assumed.</param>
    public FolderContents(string path, DataFolderOptions options, Action<string> warn)
    {
        (this.options, this.warn) = (options, warn);
        var isFolder = Directory.Exists(path);
        try
        {
            var files = Directory
                .GetFiles(isFolder ? path : Path.GetDirectoryName(path)!)
                .Order(StringComparer.Ordinal)
                .ToList();
            var schemaFile = files.FindLast(file =>
                Path.GetFileName(file).Equals("schema.sql", StringComparison.OrdinalIgnoreCase)
            );
            Ddl = schemaFile is null ? "" : ReadDdl(schemaFile);
            Schema = Schema.Read(schemaFile is null ? [] : [new SourceFile(schemaFile, Ddl)], []);
            Tables = [.. Schema.Tables.Select(table => new FolderTable(table.Schema, table.Name, table))];
            foreach (var file in isFolder ? files.Where(IsDataFile) : [path])
            {
                Add(file);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or DecoderFallbackException)
        {
            throw new ShapleyException(
                ShapleyError.Data,
                $"{path} or its schema.sql cannot be read: {error.Message}",
                error
            );
        }

        if (Tables.Count == 0 && Ddl.Length == 0)
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                $"{path} holds no .csv, .tsv, .tbl or .parquet file. Name the folder that has the tables' files directly in it."
            );
        }

        foreach (var table in Tables.Where(table => table.Declared is not null))
        {
            table.Obstacle ??= Relate(table, path, isFolder);
        }

        foreach (
            var twins in Tables
                .GroupBy(table => Mentions.Fold(table.Relation.ToString()))
                .Where(group => group.Count() > 1)
        )
        {
            twins
                .ToList()
                .ForEach(table =>
                    table.Obstacle =
                        $"{path} has two tables called {table.Relation.Name}, whose case DuckDB ignores. Rename one."
                );
        }
    }

    /// <summary>The text of <c>schema.sql</c>; empty if there is none.</summary>
    public string Ddl { get; }

    public Schema Schema { get; }

    public List<FolderTable> Tables { get; }

    /// <summary>Whether the name is a data file's. Those that start with a dot or with <c>~$</c> are other programs' bookkeeping.</summary>
    public static bool IsDataFile(string path) => DataName().IsMatch(Path.GetFileName(path));

    [GeneratedRegex(
        @"^(?!\.|~\$)(?<table>.+)\.((?<format>csv|tsv|tbl)(\.gz)?|(?<format>parquet))\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex DataName();

    private string ReadDdl(string file)
    {
        var text = SourceDecoder.Decode(File.ReadAllBytes(file), out var legacyLine);
        if (legacyLine is not null)
        {
            warn($"{file}, line {legacyLine}: the file is not UTF-8, so it is read as Windows-1252.");
        }

        return text;
    }

    private void Add(string path)
    {
        var match = DataName().Match(Path.GetFileName(path));
        var (stem, format) = (match.Groups["table"].Value, Mentions.Fold(match.Groups["format"].Value));
        var (schema, name) = stem.Split('.') is [{ Length: > 0 } first, { Length: > 0 } second]
            ? (first, second)
            : (null, stem);
        var table = FindDeclared(stem)
            ?? Tables.Find(other =>
                other.Declared is null
                && Mentions.Fold($"{other.Relation}") == Mentions.Fold($"{new Relation(schema, name)}")
            );
        if (table is null)
        {
            // A view is computed, and a table whose definition is broken is reported by the query that reads it.
            if (
                Schema.Relations.Current.Any(relation =>
                    relation.Schema == (schema ?? "public") && Mentions.Fold(relation.Name.Name) == Mentions.Fold(name)
                )
            )
            {
                return;
            }

            Tables.Add(table = new FolderTable(schema, name, null));
        }

        table.Obstacle = table.File is null
            ? null
            : $"{table.File.Path} and {path} both hold the table {table.Relation.Name}. Remove one of them.";
        table.File =
            format == "parquet"
                ? new ParquetFile(path, table.Declared, warn)
                : new TextFile(path, format, table.Declared, options, warn);
    }

    /// <summary>The table that a file's name means: with its schema, else in the default schema, else the only one of that name.</summary>
    private FolderTable? FindDeclared(string stem)
    {
        Func<Table, string?>[] names =
        [
            table => $"{table.Schema ?? "public"}.{table.Name}",
            table => table.Schema is null or "public" ? table.Name : null,
            table => table.Name,
        ];
        var declared = Tables.FindAll(table => table.Declared is not null);
        return names
            .Select(name => DataFile.Find(stem, declared.ConvertAll(table => name(table.Declared!) ?? "")))
            .Select(
                (found, i) =>
                    found is [var only] && (i > 0 || stem.Contains('.', StringComparison.Ordinal))
                        ? declared[only]
                        : null
            )
            .FirstOrDefault(table => table is not null);
    }

    /// <summary>Finds where a declared table's rows are. Returns what keeps it from being read, if anything does.</summary>
    private string? Relate(FolderTable table, string path, bool isFolder)
    {
        var definition = Schema.DefinitionOf(table.Declared!);
        var holders = Holders(definition.Family.Skip(1));
        if (holders.Count > 0 && !definition.Children[0].IsPartition)
        {
            return $"Tables inherit from {table.Declared}, which DuckDB does not know of. Load {path} into PostgreSQL.";
        }

        if (table.File is not null)
        {
            return null;
        }

        if (definition.IsPartition && Holders(definition.Ancestry.Skip(1)) is [var parent, ..])
        {
            return $"The partition {table.Declared} has no file of its own in {path}. Read {parent.Declared} instead.";
        }

        // A partition that has a file holds its own partitions' rows too.
        table.Parts.AddRange(
            holders.Where(part =>
                !Holders(Schema.DefinitionOf(part.Declared!).Ancestry.Skip(1)).Intersect(holders).Any()
            )
        );
        var strays = Tables
            .Where(other => other.Declared is null)
            .Select(other => Path.GetFileName(other.File!.Path))
            .ToList();
        return holders.Count > 0
                ? table.Parts.Select(part => part.Obstacle).FirstOrDefault(obstacle => obstacle is not null)
            : !isFolder ? $"The table {table.Declared} is not in {path}. Name the whole folder."
            : strays.Count > 0
                ? $"{path} has no file for the table {table.Declared}, and no table for {string.Join(", ", strays.Take(5))}. "
                    + $"Add {table.Declared}.csv, which may hold only a header, or rename the file."
            : null;
    }

    private List<FolderTable> Holders(IEnumerable<TableDefinition> definitions) =>
        [
            .. definitions.SelectMany(definition =>
                Tables.Where(table => table.Declared == definition.Table && table.File is not null)
            ),
        ];
}
