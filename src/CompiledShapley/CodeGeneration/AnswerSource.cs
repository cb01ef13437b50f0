using System.ComponentModel;
using CompiledShapley.Data;
using CompiledShapley.Queries;

namespace CompiledShapley.CodeGeneration;

/// <summary>For generated code: the computed values, which a generated answer hands on to its base class.</summary>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class AnswerSource<TKey>
{
    internal AnswerSource(AnswerResult result, QueryDefinition definition, Func<Datum[], TKey> readKey) =>
        (Result, Definition, ReadKey) = (result, definition, readKey);

    internal AnswerResult Result { get; }

    internal QueryDefinition Definition { get; }

    internal Func<Datum[], TKey> ReadKey { get; }
}
