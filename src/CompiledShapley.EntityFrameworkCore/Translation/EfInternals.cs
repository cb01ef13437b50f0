#pragma warning disable EF1001 // This file holds all use of EF Core's internal API, which the package's version range keeps to one major release.
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.Internal;

namespace CompiledShapley.EntityFrameworkCore.Translation;

/// <summary>The two things that EF Core has no public API for.</summary>
internal static class EfInternals
{
    public static DbContext ContextOf(IQueryable query)
    {
        if (query.Provider is EntityQueryProvider provider && CompilerOf(provider) is QueryCompiler compiler)
        {
            return ContextFactoryOf(compiler).Create().Context;
        }

        throw new ShapleyException(
            ShapleyError.Usage,
            $"The query comes from {query.Provider.GetType().Name}, and not straight from Entity Framework Core. Start it from a DbSet, and do not call AsEnumerable or ToList."
        );
    }

    /// <summary>The query's shape: its expression with a parameter in place of each captured variable.</summary>
    public static Expression Parameterize(Expression query, DbContext context) =>
        ((QueryCompiler)context.GetService<IQueryCompiler>()).ExtractParameters(
            query,
            [],
            context.GetService<IDiagnosticsLogger<DbLoggerCategory.Query>>()
        );

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_queryCompiler")]
    private static extern ref IQueryCompiler CompilerOf(EntityQueryProvider provider);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_queryContextFactory")]
    private static extern ref IQueryContextFactory ContextFactoryOf(QueryCompiler compiler);
}
