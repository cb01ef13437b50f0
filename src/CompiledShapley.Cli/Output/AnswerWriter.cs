using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>Writes explained answers in one format as they arrive, and keeps none of them.</summary>
internal abstract class AnswerWriter : IDisposable
{
    public abstract void Write(AnswerResult answer);

    /// <param name="interrupted">Whether Ctrl-C or the time limit ended the work, so that later answers may be missing.</param>
    public abstract void End(bool interrupted);

    public virtual void Dispose() { }
}
