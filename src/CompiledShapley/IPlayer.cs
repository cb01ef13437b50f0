namespace CompiledShapley;

/// <summary>The id of a player in one of a query's player tables. The generator writes one such type for each table.</summary>
/// <typeparam name="TQuery">The query's generated class.</typeparam>
public interface IPlayer<TQuery>
    where TQuery : ShapleyQuery;
