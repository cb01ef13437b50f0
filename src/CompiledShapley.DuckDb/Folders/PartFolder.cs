using System.Text.RegularExpressions;
using CompiledShapley.DuckDb.Files;
using CompiledShapley.DuckDb.Files.Text;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>A folder that holds one table in many files, as Spark, Hive and DuckDB write it: <c>sale/zone=north/part-0.parquet</c>.</summary>
/// <param name="Format">The format of all its files.</param>
/// <param name="Parts">The files that are not empty, in the order of their paths.</param>
internal sealed partial record PartFolder(FileFormat Format, IReadOnlyList<PartFile> Parts)
{
    // Only a link to a folder above it goes this deep.
    private const int MaxDepth = 24;

    /// <summary>Whether a folder that no schema names may hold a table. It looks no deeper than folders such as <c>zone=north</c> or <c>2024</c>.</summary>
    public static bool MayHoldTable(string folder) => MayHoldTable(new DirectoryInfo(folder), depth: 0);

    /// <summary>Whether the names in a folder show that it is itself one table, and no folder of tables.</summary>
    public static bool IsOneTable(string folder) =>
        Entries(new DirectoryInfo(folder)).Where(entry => !IsDocument(entry)).ToList() is { Count: > 0 } entries
        && entries.TrueForAll(entry =>
            entry is DirectoryInfo ? IsPartition(entry.Name) : PartName().IsMatch(entry.Name)
        );

    public static bool IsPartition(string name) => name.IndexOf('=', StringComparison.Ordinal) > 0;

    /// <summary>Whether a file is empty, or is a note, a query or a writer's bookkeeping.</summary>
    public static bool IsNoData(string file) =>
        new FileInfo(file) is var info && (info.Name[0] is '.' or '_' or '~' || IsDocument(info) || info.Length == 0);

    /// <summary>Lists the parts; null if there are none.</summary>
    /// <exception cref="InvalidDataException">Reading the files as one table would miss or repeat rows.</exception>
    public static PartFolder? List(string folder)
    {
        if (TableFormatOf(folder) is { } kind)
        {
            throw new InvalidDataException(
                $"it is {kind} table, whose files may hold rows that were deleted; export it as plain Parquet"
            );
        }

        List<PartFile> parts = [];
        Collect(new DirectoryInfo(folder), [], parts, depth: 0);
        if (parts.Count == 0)
        {
            return null;
        }

        var formats = parts.ConvertAll(part =>
            FormatOf(part.Path)
            ?? throw new InvalidDataException(
                $"{Relative(part)} is no CSV, Parquet or JSON Lines file; convert or remove it"
            )
        );
        if (formats.FindIndex(format => format != formats[0]) is >= 0 and var other)
        {
            throw new InvalidDataException(
                $"{Relative(parts[0])} and {Relative(parts[other])} have different formats; keep one"
            );
        }

        if (parts.Find(part => !Keys(part).SequenceEqual(Keys(parts[0]))) is { } odd)
        {
            throw new InvalidDataException(
                $"{Relative(parts[0])} and {Relative(odd)} are partitioned by different columns; move one away"
            );
        }

        // A partition without rows may still have a compressed file.
        parts.RemoveAll(part => formats[0] != FileFormat.Parquet && IsEmptyText(part.Path));
        return parts.Count == 0 ? null : new PartFolder(formats[0], parts);

        string Relative(PartFile part) => Path.GetRelativePath(folder, part.Path);
        static IEnumerable<string> Keys(PartFile part) => part.Partition.Select(pair => pair.Column);
    }

    private static bool MayHoldTable(DirectoryInfo folder, int depth)
    {
        try
        {
            return depth < MaxDepth
                && Entries(folder)
                    .Any(entry =>
                        entry is DirectoryInfo inner
                            ? (IsPartition(inner.Name) || inner.Name.All(c => char.IsAsciiDigit(c) || c == '-'))
                                && MayHoldTable(inner, depth + 1)
                            : DataFileName.Parse(entry.Name) is not null || PartName().IsMatch(entry.Name)
                    );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private static string? TableFormatOf(string folder) =>
        Directory.Exists(Path.Combine(folder, "_delta_log")) ? "a Delta Lake"
        : Directory.Exists(Path.Combine(folder, ".hoodie")) ? "a Hudi"
        : Path.Combine(folder, "metadata") is var metadata
        && Directory.Exists(metadata)
        && Directory.EnumerateFiles(metadata, "*.metadata.json").Any()
            ? "an Iceberg"
        : null;

    /// <summary>A folder's entries without its writer's bookkeeping, such as <c>_SUCCESS</c>, <c>_temporary</c> and checksums.</summary>
    private static IEnumerable<FileSystemInfo> Entries(DirectoryInfo folder) =>
        folder
            .EnumerateFileSystemInfos()
            .Where(entry =>
                entry.Name[0] is not ('.' or '_' or '~') || (entry is DirectoryInfo && IsPartition(entry.Name))
            );

    private static bool IsDocument(FileSystemInfo entry) => entry is FileInfo && DocumentName().IsMatch(entry.Name);

    private static void Collect(
        DirectoryInfo folder,
        List<(string, string?)> partition,
        List<PartFile> parts,
        int depth
    )
    {
        if (depth == MaxDepth)
        {
            throw new InvalidDataException("its folders nest without end; remove the link that leads back up");
        }

        foreach (
            var entry in Entries(folder)
                .Where(entry => !IsDocument(entry))
                .OrderBy(entry => entry.Name, StringComparer.Ordinal)
        )
        {
            if (entry is DirectoryInfo inner)
            {
                Collect(
                    inner,
                    IsPartition(inner.Name) ? [.. partition, KeyAndValue(inner.Name)] : partition,
                    parts,
                    depth + 1
                );
            }
            else if (entry is FileInfo { Length: > 0 } || FormatOf(entry.FullName) == FileFormat.Parquet)
            {
                // An empty text file has no rows, but an empty Parquet file was cut off, and is to be reported.
                parts.Add(new PartFile(entry.FullName, partition));
            }
        }
    }

    private static (string, string?) KeyAndValue(string folder)
    {
        var halves = folder.Split('=', 2);
        var isNull = halves[1] is "__HIVE_DEFAULT_PARTITION__" or "NULL";
        return (Uri.UnescapeDataString(halves[0]), isNull ? null : Uri.UnescapeDataString(halves[1]));
    }

    // Spark calls its JSON Lines .json, and Hive and Trino give their files no extension.
    private static FileFormat? FormatOf(string file) =>
        DataFileName.Parse(file)?.Format switch
        {
            FileFormat.Workbook => null,
            { } format => format,
            null
                when file.EndsWith(".json", StringComparison.Ordinal)
                    || file.EndsWith(".json.gz", StringComparison.Ordinal) => FileFormat.JsonLines,
            null => StartsAsParquet(file) ? FileFormat.Parquet : null,
        };

    private static bool StartsAsParquet(string file)
    {
        using var handle = File.OpenHandle(file, share: FileShare.ReadWrite);
        Span<byte> magic = stackalloc byte[4];
        return RandomAccess.Read(handle, magic, 0) == magic.Length && magic.SequenceEqual("PAR1"u8);
    }

    private static bool IsEmptyText(string file)
    {
        if (!file.EndsWith(".gz", StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        using var text = Utf8Input.Open(file, chosen: null, out _);
        return text.ReadByte() < 0;
    }

    [GeneratedRegex(@"^(part[-.]\d|\d{6}_\d|data_\d+\.)")]
    private static partial Regex PartName();

    [GeneratedRegex(
        @"^(readme|license)|^(thumbs\.db|desktop\.ini)\z|\.(md|sql|crc|cs|py|html|svg|png)\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex DocumentName();
}
