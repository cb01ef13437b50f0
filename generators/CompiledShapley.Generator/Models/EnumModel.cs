using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Generator.Models;

/// <summary>A PostgreSQL enum as a class of constants. Its values stay strings, and a misspelt constant fails the build.</summary>
/// <param name="SqlName">The enum's name.</param>
/// <param name="Name">The class's name.</param>
/// <param name="Values">Each label, and the name of its constant.</param>
internal sealed record EnumModel(string SqlName, string Name, Seq<(string Label, string Name)> Values)
{
    /// <summary>The enums among a query's parameters, key, ids and shown columns.</summary>
    public static Seq<EnumModel> Of(BoundQuery query, Schema schema, NameScope scope)
    {
        var columns = query
            .Parameters.Concat(query.Key.Select(i => query.Select.Columns[i]))
            .Concat(query.Players.SelectMany(player => player.Id.Concat(player.Shown).Select(i => player.Columns[i])));
        var types = columns
            .Select(column => column.Type.Element ?? column.Type)
            .Where(type => type.Kind == TypeKind.Enum)
            .Distinct();
        return types.Select(type => Of(type, schema.LabelsOf(type) ?? [], scope)).ToSeq();
    }

    private static EnumModel Of(SqlType type, IReadOnlyList<string> labels, NameScope scope)
    {
        var name = scope.Take(Identifiers.Pascal(type.Name!.Substring(type.Name.LastIndexOf('.') + 1)) + "Values");
        var constants = NameScope.InRecord(name);
        return new EnumModel(
            type.Name,
            name,
            labels.Select(label => (label, constants.Take(Identifiers.Pascal(label)))).ToSeq()
        );
    }
}
