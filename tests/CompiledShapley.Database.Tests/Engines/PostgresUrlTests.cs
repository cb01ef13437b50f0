using CompiledShapley.Postgres;

namespace CompiledShapley.Database.Tests.Engines;

public sealed class PostgresUrlTests
{
    [Theory]
    [InlineData("postgresql://ann:p%40ss%3B@db.example:6432/my%20shop", "db.example|6432|my shop|ann|p@ss;")]
    [InlineData("POSTGRES://ann:p@ss:#@[::1]/shop?sslmode=verify-full&connect_timeout=3", "::1|5432|shop|ann|p@ss:#")]
    [InlineData("postgresql://%2Frun%2Fdb/shop?user=ann&port=1", "/run/db|1|shop|ann|")]
    [InlineData("postgresql://one:1,two:2/shop", "one:1,two:2|5432|shop||")]
    [InlineData("postgresql://", "from-environment|5432|||")]
    [InlineData("Server=db;Database=shop;User ID=ann;Password='a;b'", "db|5432|shop|ann|a;b")]
    public void An_address_gives_its_parts(string address, string expected)
    {
        var settings = PostgresUrl.Parse(address, name => name == "PGHOST" ? "from-environment" : null);

        Assert.True(PostgresUrl.IsPostgres(address));
        Assert.Equal(
            expected,
            $"{settings.Host}|{settings.Port}|{settings.Database}|{settings.Username}|{settings.Password}"
        );
    }

    [Theory]
    [InlineData("postgresql://ann:s3cret/s3cret@db/shop")]
    [InlineData("postgresql://ann:s3cret?s3cret@db/shop")]
    [InlineData("postgresql://ann:s3cret/shop")]
    [InlineData("postgresql://db/shop?password=a&s3cret=1")]
    [InlineData("postgresql://db/shop?sslmode=s3cret")]
    [InlineData("Host=db;Password=a;s3cret=1")]
    [InlineData("Host=db;Password='s3cret")]
    public void A_wrong_address_is_refused_without_being_quoted(string address)
    {
        var error = Assert.Throws<ShapleyException>(() => PostgresDatabase.CreateDataSource(address));

        Assert.Equal(ShapleyError.Usage, error.Error);
        Assert.DoesNotContain("s3cret", error.ToString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("data")]
    [InlineData("exports/year=2024")]
    [InlineData(@"C:\data\shop.duckdb")]
    public void A_path_is_no_address(string path) => Assert.False(PostgresUrl.IsPostgres(path));
}
