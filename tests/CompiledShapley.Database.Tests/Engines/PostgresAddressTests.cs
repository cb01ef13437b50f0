using CompiledShapley.Postgres.Addresses;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Engines;

/// <summary>How addresses are read. Nothing here connects; <see cref="LibpqTests"/> does.</summary>
public sealed class PostgresAddressTests : IDisposable
{
    private readonly ScratchFolder home = new();

    [Theory]
    [InlineData("postgresql://ann:p%40ss%3B@db.example:6432/my%20shop", "db.example|6432|my shop|ann|p@ss;")]
    [InlineData("POSTGRES://ann:p@ss:#@[::1]/shop?sslmode=verify-full&connect_timeout=3", "::1|7|shop|ann|p@ss:#")]
    [InlineData("postgresql://%2Frun%2Fdb/shop?user=ann&port=1", "/run/db|1|shop|ann|")]
    [InlineData("postgresql://one:1,[::2]:2,three/shop", "one:1,[::2]:2,three:5432|5432|shop|bob|")]
    [InlineData("postgresql://db/shop?pgbouncer=true&Database=other&sslmode=VerifyFull", "db|7|other|bob|")]
    [InlineData("postgresql://", "from-environment|7||bob|")]
    [InlineData("host=db dbname='my shop' user = ann password=a\\ b;c\\'", "db|7|my shop|ann|a b;c'")]
    [InlineData("password='a;host=b' host=one,two", "one:7,two:7|5432||bob|a;host=b")]
    [InlineData("host='' port=''", "/default|5432||bob|")]
    [InlineData("host=db hostaddr=192.0.2.1", "192.0.2.1|7||bob|")]
    [InlineData("Server=db;Database=shop;User ID=ann;Password='a;b'", "db|7|shop|ann|a;b")]
    [InlineData("password=a b=c; host=db:1", "db|1||bob|a b=c")]
    [InlineData("host=db;", "db|7||bob|")]
    public void An_address_gives_its_parts(string address, string expected)
    {
        var settings = DataSourceFactory
            .Configure(address, With("PGHOST=from-environment", "PGPORT=7", "PGUSER=bob"))
            .ConnectionStringBuilder;

        Assert.True(PostgresAddress.IsAddress(address));
        Assert.Equal(
            expected,
            $"{settings.Host}|{settings.Port}|{settings.Database}|{settings.Username}|{settings.Password}"
        );
    }

    [Theory]
    [InlineData("postgresql:///shop", "PGPORT=1", "/default")]
    [InlineData("Database=shop", "PGPORT=1", "localhost")]
    [InlineData("Host=db", "PGHOSTADDR=192.0.2.1", "db")]
    public void Only_Npgsqls_form_falls_back_to_TCP_and_keeps_its_host(string address, string variable, string host) =>
        Assert.Equal(host, DataSourceFactory.Configure(address, With(variable)).ConnectionStringBuilder.Host);

    [Theory]
    [InlineData("postgresql://ann:s3cret/s3cret@db/shop")]
    [InlineData("postgresql://ann:s3cret?s3cret@db/shop")]
    [InlineData("postgresql://ann:s3cret/shop")]
    [InlineData("postgresql://db/shop?password=a&s3cret=1")]
    [InlineData("postgresql://db/shop?sslmode=s3cret")]
    [InlineData("Host=db;Password=a;s3cret=1")]
    [InlineData("Host=db;Password='s3cret")]
    [InlineData("Host=db Password=s3cret")]
    [InlineData("host=db password=a s3cret")]
    [InlineData("host=db password=a s3cret=1")]
    [InlineData("host=db password='s3cret")]
    [InlineData("host=db dbname= password=s3cret")]
    [InlineData("host=db password=s3cret;port=1")]
    public void A_wrong_address_is_refused_without_being_quoted(string address)
    {
        var error = Assert.Throws<ShapleyException>(() => DataSourceFactory.Create(address, With()));

        Assert.Equal(ShapleyError.Usage, error.Error);
        Assert.DoesNotContain("s3cret", error.ToString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("host=db sslmode=require sslrootcert=~/root.pem sslcrl=~/root.pem", "", "sslcrl")]
    [InlineData("host=db sslmode=verify-ca sslrootcert=~/root.pem", "PGSSLCRLDIR=lists", "PGSSLCRLDIR")]
    [InlineData("host=/run/db", "PGREQUIREPEER=postgres", "PGREQUIREPEER")]
    [InlineData("host=db sslcertmode=require", "", "sslcertmode")]
    [InlineData("host=db ssl_max_protocol_version=TLSv1.1", "", "ssl_max_protocol_version")]
    [InlineData("host=db min_protocol_version=3.2", "", "min_protocol_version")]
    [InlineData("host=db replication=database", "", "replication")]
    [InlineData("host=db oauth_client_id=me", "", "oauth_client_id")]
    [InlineData("host=db require_auth=md5,!gss", "", "require_auth")]
    [InlineData("host=db require_auth=md5 channel_binding=require", "", "require_auth")]
    [InlineData("host=a,b hostaddr=192.0.2.1,192.0.2.1 sslmode=verify-full", "", "hostaddr")]
    public void What_cannot_be_followed_is_refused_by_name(string address, string variable, string name)
    {
        home.Write("root.pem", "");

        var error = Assert.Throws<ShapleyException>(() =>
            DataSourceFactory.Create(address.Replace("~", home.Path, StringComparison.Ordinal), With(variable))
        );

        Assert.Contains(name, error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("data")]
    [InlineData("exports/year=2024")]
    [InlineData(@"C:\data\shop.duckdb")]
    public void A_path_is_no_address(string path) => Assert.False(PostgresAddress.IsAddress(path));

    public void Dispose() => home.Dispose();

    private ClientEnvironment With(params string[] variables) =>
        new(
            name => name == "HOME" ? home.Path : variables.FirstOrDefault(v => v.Split('=')[0] == name)?.Split('=')[1],
            "/default"
        );
}
