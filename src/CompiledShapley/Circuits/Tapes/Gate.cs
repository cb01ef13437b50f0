namespace CompiledShapley.Circuits;

/// <summary>How a number is held in doubles.</summary>
[Flags]
internal enum NumberForm : byte
{
    /// <summary>A decimal times a fixed power of ten: an integer below <see cref="Tape.WholeLimit"/> in every coalition, so nothing rounds.</summary>
    Whole = 0,

    /// <summary>A float, as it is.</summary>
    Float = 1,

    /// <summary>
    /// Comes with a radius, within which the true number lies. A radius of 0 proves the value exact, and then a decimal's
    /// value is an integer below the limit. A radius that is not finite says nothing.
    /// </summary>
    Approximate = 2,
}

/// <summary>
/// One step of a <see cref="Tape"/>. It computes what a node of its kind does, except that a decimal's
/// <see cref="NodeKind.Round"/> and <see cref="NodeKind.Floor"/> divide by their second operand and give an integer.
/// </summary>
/// <param name="Kind">Never <see cref="NodeKind.Constant"/>.</param>
/// <param name="Form">A number's form. For a comparison, its operands' forms together.</param>
/// <param name="Start">Where its operands begin.</param>
/// <param name="Count">How many operands it has.</param>
/// <param name="Slot">A number's place in scratch memory, with its radius in the next; a player's number; a comparison's node.</param>
internal readonly record struct Gate(NodeKind Kind, NumberForm Form, int Start, int Count, int Slot)
{
    public bool IsNumber => Kind > NodeKind.Constant;

    public bool IsComparison => Kind is NodeKind.Less or NodeKind.Equal;

    public bool IsFloat => (Form & NumberForm.Float) != 0;

    public bool IsApproximate => (Form & NumberForm.Approximate) != 0;

    /// <summary>Whether taking a term out again restores the earlier value, which rounding would prevent.</summary>
    public bool IsWholeSum => Kind == NodeKind.Sum && Form == NumberForm.Whole;
}
