namespace CompiledShapley.DuckDb.Files;

internal enum FileFormat
{
    Csv,
    Tsv,
    Tbl,
    Parquet,
    JsonLines,
    Workbook,
}
