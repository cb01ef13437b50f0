using System.Runtime.CompilerServices;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Sql.Compiling;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.Caching.Memory;

namespace CompiledShapley.EntityFrameworkCore.Running;

/// <summary>A model's schema, and the plans of its recent queries. All contexts with the model share them, for as long as it lives.</summary>
internal sealed class ModelPlans : IDisposable
{
    /// <summary>A dashboard has tens of shapes. Queries that are built with constants in place of variables have no end of them.</summary>
    public const int MaxPlans = 256;

    private const double EvictedShare = 0.25;

    private static readonly ConditionalWeakTable<IModel, ModelPlans> ByModel = [];

    private readonly MemoryCache plans = new(new MemoryCacheOptions());
    private readonly Lock adding = new();

    private ModelPlans(DbContext context) =>
        Schema = SchemaText.Read(
            new SourceFile("model", context.Database.GenerateCreateScript()),
            CancellationToken.None
        );

    /// <summary>The tables, keys and enums that the model would create.</summary>
    public Schema Schema { get; }

    public int Count => plans.Count;

    public static ModelPlans Of(DbContext context) => ByModel.GetValue(context.Model, _ => new ModelPlans(context));

    /// <summary>Callers that miss at the same time each compile, so that none depends on another's connection or cancellation.</summary>
    public async Task<T> GetOrAddAsync<T>(object key, Func<Task<T>> compile)
    {
        if (plans.TryGetValue(key, out var known))
        {
            return (T)known!;
        }

        var plan = await compile().ConfigureAwait(false);
        lock (adding)
        {
            // The cache's own size limit would turn the new plan away, and evict later.
            if (plans.Count >= MaxPlans)
            {
                plans.Compact(EvictedShare);
            }

            return plans.Set(key, plan);
        }
    }

    public void Dispose() => plans.Dispose();
}
