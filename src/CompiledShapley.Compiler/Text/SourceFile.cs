using System.Runtime.CompilerServices;

namespace CompiledShapley.Compiler.Text;

/// <summary>A query or DDL file.</summary>
internal sealed record SourceFile(string Path, string Text);

/// <summary>A stretch of a file, in UTF-16 code units.</summary>
internal readonly record struct SourceSpan(SourceFile File, int Start, int Length)
{
    private static readonly ConditionalWeakTable<SourceFile, List<int>> LineStarts = new();

    public string Text => File.Text.Substring(Start, Length);

    /// <summary>The place as <c>file:line:column</c>.</summary>
    public string Location => $"{File.Path}:{Position.Line}:{Position.Column}";

    /// <summary>The one-based line and column of the span's start.</summary>
    public (int Line, int Column) Position
    {
        get
        {
            var starts = LineStarts.GetValue(File, FindLines);
            var found = starts.BinarySearch(Start);
            var line = found >= 0 ? found : ~found - 1;
            return (line + 1, Start - starts[line] + 1);
        }
    }

    private static List<int> FindLines(SourceFile file)
    {
        var (text, starts) = (file.Text, new List<int> { 0 });
        for (var i = 0; i < text.Length; i++)
        {
            if (text[i] == '\n' || (text[i] == '\r' && (i + 1 == text.Length || text[i + 1] != '\n')))
            {
                starts.Add(i + 1);
            }
        }

        return starts;
    }
}
