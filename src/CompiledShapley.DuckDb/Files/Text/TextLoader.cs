using System.Text;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Data;
using CompiledShapley.DuckDb.Connections;
using CompiledShapley.DuckDb.Files.Values;
using CompiledShapley.Engines;
using DuckDB.NET.Native;
using static DuckDB.NET.Native.NativeMethods;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>Appends a file's rows to a table, in order. One chunk is parsed while DuckDB takes in the one before.</summary>
internal sealed class TextLoader : IDisposable
{
    private static readonly int Capacity = (int)Helpers.DuckDBVectorSize();

    private readonly TextFile file;
    private readonly Connection connection;
    private readonly (ColumnWriter Writer, int Field)[] columns;
    private readonly RowNumbering? numbering;
    private readonly bool[] watched;
    private readonly DuckDBAppender appender;
    private readonly RowChunk[] chunks;

    public TextLoader(
        TextFile file,
        Connection connection,
        DuckDbName target,
        (ColumnWriter Writer, int Field)[] columns,
        RowNumbering? numbering
    )
    {
        (this.file, this.connection, this.columns, this.numbering) = (file, connection, columns, numbering);
        watched = [.. columns.Select(column => column.Writer.Column.Type.Kind is TypeKind.Text or TypeKind.VarChar)];
        if (!Appender.DuckDBAppenderCreate(connection.Handle, target.Schema, target.Name, out appender).IsSuccess())
        {
            using (appender)
            {
                throw Failure();
            }
        }

        var types = Enumerable
            .Range(0, columns.Length + (numbering is null ? 0 : 1))
            .Select(i =>
                i < columns.Length && columns[i].Writer.IsCastLater
                    ? LogicalType.DuckDBCreateLogicalType(DuckDBType.Varchar)
                    : Appender.DuckDBAppenderColumnType(appender, (ulong)i)
            )
            .ToList();
        nint[] handles = [.. types.Select(type => type.DangerousGetHandle())];
        chunks =
        [
            .. Enumerable
                .Range(0, 2)
                .Select(_ => new RowChunk(
                    DataChunks.DuckDBCreateDataChunk(handles, (ulong)handles.Length),
                    new long[Capacity]
                )),
        ];
        types.ForEach(type => type.Dispose());
    }

    /// <summary>Whether the load failed at a number or a date, which another spelling might allow.</summary>
    public bool FailedAtFormat { get; private set; }

    public async Task LoadAsync(RowCursor rows)
    {
        var appending = Task.CompletedTask;
        try
        {
            for (var turn = 0; chunks[turn] is var chunk && Fill(chunk, rows); turn ^= 1)
            {
                await appending.ConfigureAwait(false);
                appending = Task.Run(() => Append(chunk));
            }
        }
        finally
        {
            await appending.ConfigureAwait(false);
        }

        if (!Appender.DuckDBAppenderFlush(appender).IsSuccess())
        {
            throw Failure();
        }
    }

    public void Dispose()
    {
        Appender.DuckDBAppenderClear(appender);
        appender.Dispose();
        Array.ForEach(chunks, chunk => chunk.Handle.Dispose());
    }

    private unsafe bool Fill(RowChunk chunk, RowCursor rows)
    {
        DataChunks.DuckDBDataChunkReset(chunk.Handle);
        for (var i = 0; i < columns.Length; i++)
        {
            columns[i].Writer.Attach(DataChunks.DuckDBDataChunkGetVector(chunk.Handle, i));
        }

        var numbers = numbering is not null
            ? (long*)Vectors.DuckDBVectorGetData(DataChunks.DuckDBDataChunkGetVector(chunk.Handle, columns.Length))
            : null;
        var count = 0;
        for (; count < chunk.Lines.Length && rows.Next(); count++)
        {
            chunk.Lines[count] = rows.Line;
            for (var i = 0; i < columns.Length; i++)
            {
                var (writer, field) = columns[i];
                var present = rows.TryGet(field, out var text);
                if (present && watched[i] && text is [] or [(byte)' ', ..] or [.., (byte)' '])
                {
                    watched[i] = !rows.Doubts(field, text);
                }

                if ((present ? writer.Write(count, text) : writer.WriteNull(count)) is { } fault)
                {
                    FailedAtFormat = !writer.IsCastLater && !writer.Column.Type.IsString && !text.IsEmpty;
                    throw Fault(rows.Line, writer, Encoding.UTF8.GetString(text), fault);
                }
            }

            if (numbering is not null)
            {
                numbers[count] = rows.Number - 1 + numbering.First;
            }
        }

        DataChunks.DuckDBDataChunkSetSize(chunk.Handle, (ulong)count);
        return count > 0;
    }

    private void Append(RowChunk chunk)
    {
        if (Appender.DuckDBAppendDataChunk(appender, chunk.Handle).IsSuccess())
        {
            return;
        }

        // DuckDB does not say which value it could not cast.
        var failure = Failure();
        var values = new Datum[DataChunks.DuckDBDataChunkGetSize(chunk.Handle)];
        using var text = LogicalType.DuckDBCreateLogicalType(DuckDBType.Varchar);
        foreach (
            var (i, (writer, _)) in columns
                .Index()
                .Where(column => column.Item.Writer.IsCastLater && failure.Error != ShapleyError.Limit)
        )
        {
            new VectorReader(text, new StringPool()).Read(
                DataChunks.DuckDBDataChunkGetVector(chunk.Handle, i),
                0,
                values.Length,
                values,
                1
            );
            var cast = $"TRY_CAST(v AS {Dialect.DuckDb.TypeName(writer.Column.Type)})";
            var lost = writer.Column.Type.Element is null
                ? $"{cast} IS NULL"
                : $"list_count({cast}) IS DISTINCT FROM list_count(CAST(v AS VARCHAR[]))";
            var sql = $"SELECT list_position([v IS NOT NULL AND {lost} FOR v IN CAST($1 AS VARCHAR[])], true)";
            if (
                connection.Read(sql, CancellationToken.None, [values.Select(value => value.ToText()).ToArray()])
                is [[{ IsNull: false } place]]
            )
            {
                throw Fault(
                    chunk.Lines[place.Integer - 1],
                    writer,
                    values[place.Integer - 1].Text,
                    $"is not a value of type {Dialect.Postgres.TypeName(writer.Column.Type)}"
                );
            }
        }

        throw failure;
    }

    private ShapleyException Fault(long line, ColumnWriter writer, string text, string fault)
    {
        var advice =
            writer.Column.Nullable && ColumnSurvey.MeansMissing(text.Trim())
                ? "If it means NULL, say so (--null, DataFolderOptions.NullText)."
                : $"Correct it, or {(file.Declared is null ? "declare the column's type in a" : "change the column's type in")} schema.sql.";
        return file.Fault(
            line,
            $"{(text.Length == 0 ? "the value" : DataFile.Quote(text))} in column {writer.Column.Name} {fault}. {advice}"
        );
    }

    private ShapleyException Failure()
    {
        using var error = Appender.DuckDBAppenderErrorData(appender);
        return ErrorData.DuckDBErrorDataErrorType(error) == DuckDBErrorType.OutOfMemory
            ? new ShapleyException(
                ShapleyError.Limit,
                $"{file.Path} does not fit into memory. Save it as Parquet, which is read in place, or use PostgreSQL."
            )
            : new ShapleyException(
                ShapleyError.Data,
                $"{file.Path} could not be loaded: {DuckDbErrors.Cause(error.Message ?? "")}."
            );
    }

    private sealed record RowChunk(DuckDBDataChunk Handle, long[] Lines);
}
