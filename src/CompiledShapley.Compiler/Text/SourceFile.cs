namespace CompiledShapley.Compiler.Text;

/// <summary>A query or DDL file.</summary>
internal sealed record SourceFile(string Path, string Text);

/// <summary>A stretch of a file, in UTF-16 code units.</summary>
internal readonly record struct SourceSpan(SourceFile File, int Start, int Length)
{
    public string Text => File.Text.Substring(Start, Length);

    /// <summary>The place as <c>file:line:column</c>.</summary>
    public string Location => $"{File.Path}:{Position.Line}:{Position.Column}";

    /// <summary>The one-based line and column of the span's start.</summary>
    public (int Line, int Column) Position
    {
        get
        {
            int line = 1, lineStart = 0;
            var text = File.Text;
            for (var i = 0; i < Start && i < text.Length; i++)
            {
                if (text[i] == '\n' || (text[i] == '\r' && (i + 1 == text.Length || text[i + 1] != '\n')))
                {
                    line++;
                    lineStart = i + 1;
                }
            }

            return (line, Start - lineStart + 1);
        }
    }
}
