using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>A .csv, .tsv or .tbl file.</summary>
internal class DelimitedFile(string path, FileFormat format, Table? declared, ReadingContext context)
    : TextFile(path, declared, context)
{
    public bool IsTbl { get; } = format == FileFormat.Tbl;

    public bool IsTsv { get; } = format == FileFormat.Tsv;

    public override IReadOnlyList<string> Names => Layout.Names;

    public override long HeaderLine => Math.Max(Layout.HeaderLine, 1);

    public override char Separator => Layout.Separator;

    public override bool MayEndInTotal => true;

    /// <summary>What to do about a row that is wider than the header.</summary>
    public virtual string ExtraFieldAdvice => $"Put fields that hold '{Separator}' in double quotes.";

    protected override bool UsuallyHasDecimalPoint => IsTbl || base.UsuallyHasDecimalPoint;

    private TextLayout Layout => field ??= TextLayout.Detect(this, Context.Options);

    public override RowCursor OpenRows(CancellationToken cancellationToken) =>
        new DelimitedRows(this, Layout, Context.Options, cancellationToken);
}
