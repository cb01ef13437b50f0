using System.Text;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>A folder of text files, read as one table. Each file has its own header, and columns are matched by name.</summary>
internal sealed class TextParts : TextFile
{
    // A row's place is one number: the part's index above these bits, and the line within them.
    private const int LineBits = 40;

    private readonly IReadOnlyList<PartFile> parts;
    private readonly List<TextFile> files;

    /// <param name="path">The folder.</param>
    /// <param name="parts">Its files, of which there is at least one.</param>
    /// <param name="declared">The table, if a schema has it.</param>
    /// <param name="open">Makes the reader for a file, given the columns that are declared for it.</param>
    public TextParts(string path, IReadOnlyList<PartFile> parts, Table? declared, Func<string, Table?, TextFile> open)
        : this(path, parts, declared, [.. parts.Select(part => open(part.Path, WithoutPartition(declared, part)))]) { }

    private TextParts(string path, IReadOnlyList<PartFile> parts, Table? declared, List<TextFile> files)
        : base(path, declared, files[0].Context) => (this.parts, this.files) = (parts, files);

    public override IReadOnlyList<string> Names => field ??= FindNames();

    public override long HeaderLine => files[0].HeaderLine;

    public override char Separator => files[0].Separator;

    protected override IEnumerable<string> Paths => parts.Select(part => part.Path);

    public override RowCursor OpenRows(CancellationToken cancellationToken) => new PartRows(this, cancellationToken);

    public override SqlType TypeOf(string column, SqlType suggested) =>
        files.Aggregate(suggested, (type, file) => file.TypeOf(column, type));

    public override string Place(long line) =>
        $"{System.IO.Path.GetRelativePath(Path, parts[(int)(line >> LineBits)].Path)}, line {line & ((1L << LineBits) - 1)}";

    private static Table? WithoutPartition(Table? table, PartFile part)
    {
        var keys = part.Partition.Select(pair => pair.Column).ToList();
        return table is null
            ? null
            : new Table(
                table.Schema,
                table.Name,
                [.. table.Columns.Where(column => Find(column.Name, keys).Count == 0)],
                []
            );
    }

    private List<string> FindNames()
    {
        // A JSON Lines file lacks the columns that are NULL in all of its rows.
        var own = files[0] is JsonLinesFile ? files.SelectMany(file => file.Names).Distinct() : files[0].Names;
        var names = own.ToList();
        names.AddRange([.. parts[0].Partition.Select(pair => pair.Column).Where(key => Find(key, names).Count == 0)]);
        var declared = Declared?.Columns.SelectMany(column => Find(column.Name, names)).ToHashSet();
        return [.. names.Where((_, i) => declared is null or { Count: 0 } || declared.Contains(i))];
    }

    private sealed class PartRows(TextParts table, CancellationToken cancellationToken) : RowCursor
    {
        private int index = -1;
        private RowCursor? rows;

        /// <summary>For each column, its field in the current file, or else -1 and the value that it has throughout that file.</summary>
        private (int Field, byte[]? Constant)[] columns = [];

        public override long Line => ((long)index << LineBits) + rows!.Line;

        public override bool Next()
        {
            while (rows?.Next() != true)
            {
                if (index + 1 == table.files.Count)
                {
                    return false;
                }

                rows?.Dispose();
                rows = table.files[++index].OpenRows(cancellationToken);
                columns = [.. table.Names.Select(Locate)];
            }

            Number++;
            return true;
        }

        public override bool TryGet(int column, out ReadOnlySpan<byte> text)
        {
            var (field, constant) = columns[column];
            text = constant;
            return field < 0 ? constant is not null : rows!.TryGet(field, out text);
        }

        public override bool Doubts(int column, ReadOnlySpan<byte> text) =>
            columns[column].Field >= 0 && rows!.Doubts(columns[column].Field, text);

        public override void Dispose() => rows?.Dispose();

        private (int Field, byte[]? Constant) Locate(string column)
        {
            var (file, partition) = (table.files[index], table.parts[index].Partition);
            var isInFile = Find(column, file.Names).Count > 0;
            if (!isInFile && Find(column, [.. partition.Select(pair => pair.Column)]) is [var key, ..])
            {
                return (-1, partition[key].Value is { } value ? Encoding.UTF8.GetBytes(value) : null);
            }

            return !isInFile && file is JsonLinesFile
                ? (-1, null)
                : (file.Position(column, file.Names, file.Place(file.HeaderLine)), null);
        }
    }
}
