using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Views;

/// <summary>A view's columns, added as the rest of the query turns out to need them.</summary>
internal sealed class ViewColumns
{
    private readonly List<Column> columns = [];
    private readonly List<Expr> values = [];
    private readonly Dictionary<Expr, int> places = [];

    public ViewColumns(string alias) => Source = new Source(alias, columns);

    public Source Source { get; }

    public ColumnRef Add(ColumnRef column) => Add(column, column.Name);

    public ColumnRef Add(Expr value, string name)
    {
        if (!places.TryGetValue(value, out var place))
        {
            places[value] = place = values.Count;
            values.Add(value);
            columns.Add(new Column(name, value.Type, value.Nullable));
        }

        return Source[place];
    }

    public Select Select(From[] tables)
    {
        if (values.Count == 0)
        {
            Add(Operators.True, "present");
        }

        return new Select(new Level(), values.Select((value, i) => new Output(columns[i].Name, value)).ToSeq(), tables);
    }
}
