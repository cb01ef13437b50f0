using CompiledShapley.Generator.Models;

namespace CompiledShapley.Generator.Writing;

/// <summary>Writes the extension method that registers a project's queries with dependency injection.</summary>
internal static class RegistrationWriter
{
    private const string Injection = "global::Microsoft.Extensions.DependencyInjection";

    /// <summary>Null for a project without queries.</summary>
    public static GeneratedSource? Write(Registration registration)
    {
        if (registration.Queries.Count == 0)
        {
            return null;
        }

        var code = new CodeWriter(registration.Class);
        code.Summary("Registers this project's queries with dependency injection.");
        code.Class("static", "", () =>
        {
            code.Summary(
                "Adds each query that is not registered yet. They are transient, so the container's <see cref=\"global::CompiledShapley.ShapleyDatabase\"/> may have any lifetime."
            );
            code.Parameter("services", "The services to add to.");
            code.Block(
                $"public static {Injection}.IServiceCollection AddShapleyQueries(this {Injection}.IServiceCollection services)",
                () =>
                {
                    foreach (var query in registration.Queries)
                    {
                        code.Line(
                            $"{Injection}.Extensions.ServiceCollectionDescriptorExtensions.TryAddTransient<global::{query.FullName}>(services);"
                        );
                    }

                    code.Line("return services;");
                }
            );
        });
        return code.Finish();
    }
}
