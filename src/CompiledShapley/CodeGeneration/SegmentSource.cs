using System.ComponentModel;
using CompiledShapley.Why.Model;

namespace CompiledShapley.CodeGeneration;

/// <summary>For generated code: a segment's conditions, which a generated segment hands on to its base class.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SegmentSource
{
    internal SegmentSource(WhyPlan plan, Segment segment) => (Plan, Segment) = (plan, segment);

    internal WhyPlan Plan { get; }

    internal Segment Segment { get; }
}
