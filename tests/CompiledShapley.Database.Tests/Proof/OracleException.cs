using Npgsql;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>PostgreSQL itself cannot run the original text, so there is nothing to compare with.</summary>
internal sealed class OracleException(PostgresException cause) : Exception(cause.MessageText, cause);
