using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Why;
using CompiledShapley.Plans.Writing;

namespace CompiledShapley.Generator.Models;

/// <summary>The names of the members that a class with <c>@by</c> has.</summary>
internal sealed record WhyMemberNames(
    string Segment,
    string Dimension,
    string Definition,
    string ValuePlan,
    string ChangePlan
);

/// <summary>All that the typed segments and <c>WhyAsync</c> of a query with <c>@by</c> are written from.</summary>
internal sealed record WhyModel(WhyMemberNames Members, Seq<Field> Dimensions, string ValuePlan, string ChangePlan)
{
    /// <summary>Null for a query without <c>@by</c>.</summary>
    /// <exception cref="DiagnosticException">A dimension has an error.</exception>
    public static WhyModel? Of(BoundQuery query, Schema schema, NameScope scope)
    {
        if (query.Dimensions is not { } dimensions)
        {
            return null;
        }

        // Which parameters a caller will change is not known here, so the plan lets all of them.
        var task = new WhyTask { Dimensions = [dimensions] };
        var why = new WhyQuery(query);
        var ofValue = WhyPlanner.Plan(why, schema, task);
        var ofChange = WhyPlanner.Plan(
            why,
            schema,
            task with
            {
                Compares = true,
                ChangingParameters = [.. Enumerable.Range(0, query.Parameters.Count)],
            }
        );
        var members = new WhyMemberNames(
            scope.Take("Segment"),
            scope.Take("Dimension"),
            scope.Take("Why"),
            scope.Take("WhyPlanOfValue"),
            scope.Take("WhyPlanOfChange")
        );
        var columns = ofValue.AttributesWith(AttributeRole.Declared).ConvertAll(i => ofValue.Attributes[i].Column);
        return new WhyModel(members, Fields(columns, members), WhyPlanText.Write(ofValue), WhyPlanText.Write(ofChange));
    }

    /// <summary><c>customer.region</c> is <c>Region</c>, unless another dimension has that column's name too.</summary>
    private static Seq<Field> Fields(List<ColumnShape> columns, WhyMemberNames members)
    {
        static string Bare(ColumnShape column) => column.Name.Substring(column.Name.LastIndexOf('.') + 1);

        var scope = NameScope.InSegment(members.Segment, members.Dimension);
        var fields =
            from column in columns
            let name = columns.Count(other => Bare(other) == Bare(column)) == 1
                ? Bare(column)
                : column.Name.Replace('.', '_')
            select new Field(
                column.Name,
                scope.Take(Identifiers.Pascal(name)),
                CSharpType.OfDimension(column),
                IsNullable: true
            );
        return fields.ToSeq();
    }
}
