using System.Text;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Files;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>Finds a folder's data files, and pairs them with the tables of its <c>schema.sql</c>. It reads no rows.</summary>
internal sealed class FolderContents
{
    // How far below the folder a file is looked for before its table is taken to be empty.
    private const int SearchDepth = 3;

    private const int ListedStrays = 5;

    private readonly string path;
    private readonly bool isFolder;
    private readonly ReadingContext context;

    /// <param name="path">A folder, or one data file in it.</param>
    /// <param name="context">How to read the files.</param>
    /// <param name="cancellationToken">Stops the search.</param>
    public FolderContents(string path, ReadingContext context, CancellationToken cancellationToken)
    {
        (this.path, this.context) = (Path.TrimEndingDirectorySeparator(path), context);
        isFolder = Directory.Exists(path);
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
            Schema = Schema.ReadCancellably(
                schemaFile is null ? [] : [new SourceFile(schemaFile, Ddl)],
                [],
                cancellationToken
            );
            Tables = [.. Schema.Tables.Select(table => new FolderTable(table.Schema, table.Name, table))];
            var sources = (isFolder ? files : [path])
                .SelectMany(file => TableSource.InFile(file, context))
                .Concat(PartFolders());
            foreach (var source in sources.OrderBy(source => source.Rank).ToList())
            {
                cancellationToken.ThrowIfCancellationRequested();
                Add(source);
            }

            foreach (var table in Tables.Where(table => table.Declared is not null))
            {
                table.Obstacle ??= Relate(table);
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
                $"{path} holds no {DataFileName.Extensions} file. Name the folder that has the tables' files directly in it."
            );
        }

        foreach (
            var twin in Tables
                .GroupBy(table => Mentions.Fold(table.Name.ToString()))
                .Where(twins => twins.Count() > 1)
                .SelectMany(twins => twins)
        )
        {
            twin.Obstacle = $"{path} has two tables called {twin.Name.Name}, whose case DuckDB ignores. Rename one.";
        }
    }

    /// <summary>The text of <c>schema.sql</c>; empty if there is none.</summary>
    public string Ddl { get; }

    public Schema Schema { get; }

    public List<FolderTable> Tables { get; }

    /// <summary>The files at or below the folder that no table is read from.</summary>
    private List<string> Unclaimed => field ??= FindUnclaimed();

    private string ReadDdl(string file)
    {
        context.Reading(file);
        var text = SourceDecoder.Decode(File.ReadAllBytes(file), out var legacyLine);
        if (legacyLine is not null)
        {
            context.Warn($"{file}, line {legacyLine}: the file is not UTF-8, so it is read as Windows-1252.");
        }

        return text;
    }

    private IEnumerable<TableSource> PartFolders()
    {
        if (!isFolder)
        {
            return [];
        }

        var subfolders = Directory
            .GetDirectories(path)
            .Where(folder => Path.GetFileName(folder) is not ['.', ..] and var name && !PartFolder.IsPartition(name))
            .Order(StringComparer.Ordinal)
            .Select(folder => TableSource.OfParts(folder, context))
            .Where(source => FindDeclared(source.Stem) is not null || PartFolder.MayHoldTable(source.Path));
        return PartFolder.IsOneTable(path) ? subfolders.Append(TableSource.OfParts(path, context)) : subfolders;
    }

    private void Add(TableSource source)
    {
        var (schema, name) =
            source.Rank != SourceRank.Sheet && source.Stem.Split('.') is [{ Length: > 0 } first, { Length: > 0 } second]
                ? (first, second)
                : (null, source.Stem);
        var folded = Mentions.Fold($"{new DuckDbName(schema, name)}");
        var table = FindDeclared(source.Stem)
            ?? Tables.Find(other => other.Declared is null && Mentions.Fold($"{other.Name}") == folded);

        // A view is computed, and a table whose definition is broken is reported by the query that reads it.
        if (table is null && Schema.Relations.Current.Any(IsNamed))
        {
            return;
        }

        if (table?.Source is { } earlier)
        {
            if (earlier.Rank == source.Rank)
            {
                table.Obstacle =
                    $"{earlier.Path} and {source.Path} both hold the table {table.Name.Name}. Remove one of them.";
            }
            else if (source.Rank == SourceRank.OtherFile)
            {
                table.Remark =
                    $"The table {table.Name.Name} is read from {earlier.Path}, and {source.Path} is left out.";
            }

            return;
        }

        var added = table ?? new FolderTable(schema, name, null);
        try
        {
            added.File = source.Open(added.Declared);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            added.Obstacle =
                $"{source.Path} cannot be read as the table {added.Name.Name}: {error.Message.TrimEnd('.')}.";
        }

        if (added.File is not null || added.Obstacle is not null)
        {
            added.Source = source;
            Tables.AddRange(table is null ? [added] : []);
        }

        bool IsNamed(RelationDefinition relation) =>
            relation.Schema == (schema ?? "public") && Mentions.Fold(relation.Name.Name) == Mentions.Fold(name);
    }

    /// <summary>The table that a file's name means: with its schema, else in the default schema, else the only one of that name.</summary>
    private FolderTable? FindDeclared(string stem)
    {
        var declared = Tables.FindAll(table => table.Declared is not null);
        return (
            stem.Contains('.', StringComparison.Ordinal)
                ? Only(table => $"{table.Schema ?? "public"}.{table.Name}")
                : null
        )
            ?? Only(table => table.Schema is null or "public" ? table.Name : "")
            ?? Only(table => table.Name);

        FolderTable? Only(Func<Table, string> name) =>
            DataFile.Find(stem, declared.ConvertAll(table => name(table.Declared!))) is [var only]
                ? declared[only]
                : null;
    }

    /// <summary>Finds where a declared table's rows are. Returns what keeps it from being read, if anything does.</summary>
    private string? Relate(FolderTable table)
    {
        var definition = Schema.DefinitionOf(table.Declared!);
        var holders = Holders(definition.Family.Skip(1));
        if (holders.Count > 0 && !definition.Children[0].IsPartition)
        {
            return $"Tables inherit from {table.Declared}, which DuckDB does not know of. Load {path} into PostgreSQL.";
        }

        if (table.File is not null || table.IsComputed)
        {
            return null;
        }

        if (definition.IsPartition && Holders(definition.Ancestry.Skip(1)) is [var parent, ..])
        {
            return $"The partition {table.Declared} has no file of its own in {path}. Read {parent.Declared} instead.";
        }

        // A partition that has a file holds its own partitions' rows too.
        table.Partitions.AddRange(
            holders.Where(part =>
                !Holders(Schema.DefinitionOf(part.Declared!).Ancestry.Skip(1)).Intersect(holders).Any()
            )
        );
        var withoutFile = definition.Family.Where(member => Holders(member.Ancestry).Count == 0);
        return table.Partitions.Select(partition => partition.Obstacle).FirstOrDefault(obstacle => obstacle is not null)
            ?? (holders.Count == 0 ? WhyNotEmpty(table.Declared!) : null)
            ?? withoutFile.Select(member => Misplaced(member.Table)).FirstOrDefault(obstacle => obstacle is not null);
    }

    private string? WhyNotEmpty(Table table)
    {
        var strays = Tables
            .Where(other =>
                other is { Declared: null, Source: { } source }
                && (source.Rank == SourceRank.PlainFile || Resembles(source.Stem))
            )
            .Select(other => Path.GetFileName(other.Source!.Path))
            .ToList();
        return !isFolder ? $"The table {table} is not in {path}. Name the whole folder."
            : strays.Count > 0
                ? $"{path} has no file for the table {table}, and no table for {string.Join(", ", strays.Take(ListedStrays))}. "
                    + $"Add {table}.csv, which may hold only a header, or rename the file."
            : null;

        bool Resembles(string stem) =>
            DataFile.Letters(stem).StartsWith(DataFile.Letters(table.Name), StringComparison.Ordinal);
    }

    /// <summary>Says so if a file has the table's name, but lies deeper or has a format that is not read.</summary>
    private string? Misplaced(Table table)
    {
        var wanted = DataFile.Letters(table.Name);
        var found = Unclaimed.Find(file =>
            file.Split('.', Path.DirectorySeparatorChar).SkipLast(1).Any(word => DataFile.Letters(word) == wanted)
        );
        return found is null
            ? null
            : $"{path} has no file for the table {table}, whose rows may be in {found}. Put them directly in the folder, as a "
                + $"{DataFileName.Extensions} file or a folder of parts. If there are none, add {table}.csv with only a header.";
    }

    private List<string> FindUnclaimed()
    {
        if (!isFolder)
        {
            return [];
        }

        var claimed = Tables
            .Where(table => table is { Declared: not null, Source: not null })
            .Select(table => table.Source!.Path)
            .ToList();
        var search = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = SearchDepth };
        return
        [
            .. Directory
                .EnumerateFiles(path, "*", search)
                .Where(file => !PartFolder.IsNoData(file) && !claimed.Exists(source => IsWithin(file, source)))
                .Select(file => Path.GetRelativePath(path, file))
                .Order(StringComparer.Ordinal),
        ];

        static bool IsWithin(string file, string source) =>
            file == source || file.StartsWith(source + Path.DirectorySeparatorChar, StringComparison.Ordinal);
    }

    private List<FolderTable> Holders(IEnumerable<TableDefinition> definitions) =>
        [
            .. definitions.SelectMany(definition =>
                Tables.Where(table => table.Declared == definition.Table && table.Source is not null)
            ),
        ];
}
