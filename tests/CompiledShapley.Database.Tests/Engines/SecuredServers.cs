using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Engines;

/// <summary>A primary with TLS, a socket and roles that need passwords, and its standby.</summary>
public sealed class SecuredServers : IAsyncLifetime
{
    public const string HostName = "db.test";

    public LocalCluster Primary { get; private set; }

    public LocalCluster Standby { get; private set; }

    /// <summary>The authority that signed the servers' certificate, as PEM.</summary>
    public string Authority { get; private set; }

    /// <summary>An authority that did not.</summary>
    public string Stranger { get; private set; }

    public async Task InitializeAsync()
    {
        using var authority = CreateAuthority("Authority");
        using var stranger = CreateAuthority("Stranger");
        (Authority, Stranger) = (authority.ExportCertificatePem(), stranger.ExportCertificatePem());

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={HostName}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(HostName);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.Create(authority, authority.NotBefore, authority.NotAfter, [1]);

        Primary = await LocalCluster.StartAsync(
            $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n"
        );
        await Primary.Server.ExecuteAsync(@"CREATE ROLE ann LOGIN PASSWORD 'a b:c\d'");
        await Primary.Server.ExecuteAsync("CREATE DATABASE ann");
        await Primary.Server.ExecuteAsync("CREATE DATABASE shop");
        Standby = await Primary.StartReplicaAsync();
    }

    public async Task DisposeAsync()
    {
        await Standby.DisposeAsync();
        await Primary.DisposeAsync();
    }

    private static X509Certificate2 CreateAuthority(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
    }
}
