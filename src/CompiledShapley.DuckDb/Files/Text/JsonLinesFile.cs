using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>A file with one JSON object a line. Each key is a column, which is NULL where the key is missing.</summary>
internal sealed class JsonLinesFile(string path, Table? declared, ReadingContext context)
    : TextFile(path, declared, context with { Options = context.Options with { DecimalSeparator = '.' } })
{
    private static readonly UTF8Encoding StrictUtf8 = new(
        encoderShouldEmitUTF8Identifier: false,
        throwOnInvalidBytes: true
    );

    private readonly HashSet<string> numbersInStrings = [];
    private OrderedDictionary<string, HashSet<JsonValueKind>>? kinds;

    public override IReadOnlyList<string> Names => field ??= [.. Kinds(CancellationToken.None).Keys];

    public override RowCursor OpenRows(CancellationToken cancellationToken) => new JsonRows(this, cancellationToken);

    public override IReadOnlyList<Column> InferColumns(Connection connection, CancellationToken cancellationToken) =>
        Kinds(cancellationToken).Count > 0
            ? base.InferColumns(connection, cancellationToken)
            : throw Fault(
                1,
                "there are no rows, and so no columns. Export the file again, or declare the table in a schema.sql."
            );

    public override void RemarkOn(Column column)
    {
        if (numbersInStrings.Contains(column.Name))
        {
            Warn(
                1,
                $"column {column.Name} is read as text, because it holds strings. Cast it, or declare it in a schema.sql, if they are numbers."
            );
        }

        base.RemarkOn(column);
    }

    /// <summary>A string stays text even if it holds digits, and a number is one even if it is written 1e3.</summary>
    public override SqlType TypeOf(string column, SqlType suggested)
    {
        var found = Kinds(CancellationToken.None).GetValueOrDefault(column) ?? [];
        if (found.Contains(JsonValueKind.String) && suggested.IsNumber)
        {
            numbersInStrings.Add(column);
        }

        return IsNested(found) ? new SqlType(TypeKind.Jsonb)
            : found.Contains(JsonValueKind.String) && (suggested.IsNumber || suggested.Kind == TypeKind.Boolean)
                ? SqlType.Text
            : found.SetEquals([JsonValueKind.Number]) && suggested.IsString ? SqlType.Double
            : suggested;
    }

    private static bool IsNested(HashSet<JsonValueKind> found) =>
        found.Overlaps([JsonValueKind.Object, JsonValueKind.Array]);

    private static string? ReadLine(StreamReader reader)
    {
        try
        {
            return reader.ReadLine();
        }
        catch (DecoderFallbackException error)
        {
            throw new InvalidDataException(
                "it is not UTF-8; name its encoding (--encoding, DataFolderOptions.Encoding)",
                error
            );
        }
    }

    /// <summary>The keys in the order in which they first appear, each with the kinds of its values other than null.</summary>
    private OrderedDictionary<string, HashSet<JsonValueKind>> Kinds(CancellationToken cancellationToken)
    {
        if (kinds is not null)
        {
            return kinds;
        }

        var found = new OrderedDictionary<string, HashSet<JsonValueKind>>();
        foreach (var (_, row) in Objects(cancellationToken))
        {
            foreach (var property in row.EnumerateObject())
            {
                if (!found.TryGetValue(property.Name, out var seen))
                {
                    found[property.Name] = seen = [];
                }

                if (property.Value.ValueKind != JsonValueKind.Null)
                {
                    seen.Add(property.Value.ValueKind);
                }
            }
        }

        // Writers leave out what is null, so a declared column may be in no row. One that is misspelt looks the same.
        var names = found.Keys.ToList();
        foreach (
            var column in Declared?.Columns.Where(column =>
                column.Generated is null && Find(column.Name, names).Count == 0
            )
                ?? []
        )
        {
            found[column.Name] = [];
            if (names.Count > 0)
            {
                Warn(1, $"no row has the key {column.Name}, so that column is NULL.");
            }
        }

        return kinds = found;
    }

    /// <summary>Each line's object, which is valid until the next is asked for.</summary>
    private IEnumerable<(long Line, JsonElement Row)> Objects(CancellationToken cancellationToken)
    {
        using var reader = new StreamReader(OpenText(out _), StrictUtf8, detectEncodingFromByteOrderMarks: false);
        for (var line = 1L; ReadLine(reader) is { } text; line++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (!string.IsNullOrWhiteSpace(text))
            {
                using var document = Parse(text, line);
                yield return (line, document.RootElement);
            }
        }
    }

    private JsonDocument Parse(string text, long line)
    {
        const string Advice = "Write each row as one JSON object on a line of its own.";
        try
        {
            return text.AsSpan().TrimStart() is ['{', ..]
                ? JsonDocument.Parse(text, new JsonDocumentOptions { AllowDuplicateProperties = false })
                : throw Fault(line, $"this is not an object. {Advice}");
        }
        catch (JsonException error)
        {
            throw Fault(
                line,
                $"this is not valid JSON: {error.Message.Split(" LineNumber")[0].TrimEnd('.')}. {Advice}"
            );
        }
    }

    private sealed class JsonRows : RowCursor
    {
        private readonly JsonLinesFile file;
        private readonly OrderedDictionary<string, HashSet<JsonValueKind>> columns;
        private readonly IEnumerator<(long Line, JsonElement Row)> objects;
        private readonly JsonElement[] values;
        private readonly TypeKind?[] targets;

        public JsonRows(JsonLinesFile file, CancellationToken cancellationToken)
        {
            (this.file, columns) = (file, file.Kinds(cancellationToken));
            objects = file.Objects(cancellationToken).GetEnumerator();
            values = new JsonElement[columns.Count];
            targets =
            [
                .. columns.Values.Select(found =>
                    file.Declared is null && IsNested(found) ? TypeKind.Jsonb : (TypeKind?)null
                ),
            ];
            foreach (var column in file.Declared?.Columns ?? [])
            {
                Find(column.Name, file.Names).ForEach(i => targets[i] = column.Type.Kind);
            }
        }

        public override long Line => objects.Current.Line;

        public override bool Next()
        {
            if (!objects.MoveNext())
            {
                return false;
            }

            Array.Clear(values);
            foreach (var property in objects.Current.Row.EnumerateObject())
            {
                var column = columns.IndexOf(property.Name);
                values[column >= 0 ? column : throw file.Fault(Line, "the file has changed since it was first read.")] =
                    property.Value;
            }

            Number++;
            return true;
        }

        public override bool TryGet(int column, out ReadOnlySpan<byte> text)
        {
            var value = values[column];
            text = (value.ValueKind, targets[column]) switch
            {
                (JsonValueKind.Undefined or JsonValueKind.Null, _) => [],
                (JsonValueKind.String, not (TypeKind.Json or TypeKind.Jsonb)) => Encoding.UTF8.GetBytes(
                    StringOf(value)
                ),
                (JsonValueKind.Array, TypeKind.Array) => Encoding.UTF8.GetBytes(ArrayLiteral(value)),
                _ => JsonMarshal.GetRawUtf8Value(value),
            };
            return value.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);
        }

        public override bool Doubts(int column, ReadOnlySpan<byte> text) => true;

        public override void Dispose() => objects.Dispose();

        private string StringOf(JsonElement value)
        {
            try
            {
                return value.GetString()!;
            }
            catch (InvalidOperationException)
            {
                throw file.Fault(Line, $"{Quote(value.GetRawText())} holds half of a surrogate pair. Correct it.");
            }
        }

        /// <summary>A value as an element of PostgreSQL's <c>{1,2}</c>.</summary>
        private string ArrayLiteral(JsonElement value) =>
            value.ValueKind switch
            {
                JsonValueKind.Null => "NULL",
                JsonValueKind.Array => $"{{{string.Join(',', value.EnumerateArray().Select(ArrayLiteral))}}}",
                var kind =>
                    $"\"{(kind == JsonValueKind.String ? StringOf(value) : value.GetRawText())
                    .Replace(@"\", @"\\", StringComparison.Ordinal)
                    .Replace("\"", "\\\"", StringComparison.Ordinal)}\"",
            };
    }
}
