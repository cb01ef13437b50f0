using CompiledShapley.Generator.Models;

namespace CompiledShapley.Generator.Writing;

/// <summary>Writes the extension method that registers a project's queries with dependency injection.</summary>
internal static class RegistrationWriter
{
    private const string Injection = "global::Microsoft.Extensions.DependencyInjection";

    /// <summary>Null for a project without queries.</summary>
    public static GeneratedSource? Write(Registration registration, bool namesSchemas)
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

                    if (namesSchemas)
                    {
                        WriteSchemaNames(code);
                    }

                    code.Line("return services;");
                }
            );
        });
        return code.Finish();
    }

    private static void WriteSchemaNames(CodeWriter code)
    {
        code.Line();
        code.Line("// Each query's nested types get OpenAPI schemas of their own, although their names repeat.");
        code.Line(
            $"{Injection}.OptionsServiceCollectionExtensions.PostConfigureAll<global::Microsoft.AspNetCore.OpenApi.OpenApiOptions>(services, static options =>"
        );
        code.Line("{");
        code.Indented(() =>
        {
            code.Line("var usual = options.CreateSchemaReferenceId;");
            code.Line(
                "options.CreateSchemaReferenceId = type => global::CompiledShapley.CodeGeneration.SchemaNames.Of(type.Type, usual(type));"
            );
        });
        code.Line("});");
    }
}
