using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Akka.Remote.Transport.DotNetty;
using Tiller.Core;

namespace Tiller.Cluster.Members;

/// <summary>
/// Both ends must show a certificate from the car's authority; the system's own trust counts for nothing.
/// </summary>
internal sealed class MutualTls
{
    private readonly X509Certificate2 own;
    private readonly X509Certificate2 authority;
    private readonly Action<string> refused;

    private MutualTls(string certificatePath, string authorityPath, Action<string> refused)
    {
        this.refused = refused;
        own = Certificates.Load(certificatePath, withKey: true);
        authority = Certificates.Load(authorityPath, withKey: false);
        if (!IsSigned(own))
        {
            throw new BadInputException(
                certificatePath,
                $"it was not signed by {authorityPath}. Both must come from one run of tiller certs"
            );
        }
    }

    /// <param name="deployment">Names the files.</param>
    /// <param name="refused">Told the subject of each certificate that is turned away.</param>
    /// <returns>Null if the deployment has no certificates.</returns>
    public static MutualTls? For(Deployment deployment, Action<string> refused) =>
        deployment.CertificateFile is { } file ? new(file, deployment.Cluster.Authority!, refused) : null;

    public DotNettySslSetup ForAkka() =>
        new(own, suppressValidation: false, requireMutualAuthentication: true, (peer, _, _, _, _) => IsTrusted(peer));

    /// <exception cref="System.Security.Authentication.AuthenticationException">
    /// The other end is not trusted.
    /// </exception>
    public SslStream Secure(Stream connection, bool asServer)
    {
        var stream = new SslStream(connection, leaveInnerStreamOpen: false, (_, peer, _, _) =>
            IsTrusted(peer as X509Certificate2)
        );
        var identity = SslStreamCertificateContext.Create(own, [authority], offline: true);

        // Left to itself, the handshake would fetch whatever a stranger's certificate points to.
        var policy = Policy();
        if (asServer)
        {
            stream.AuthenticateAsServer(
                new SslServerAuthenticationOptions
                {
                    ServerCertificateContext = identity,
                    ClientCertificateRequired = true,
                    CertificateChainPolicy = policy,
                }
            );
        }
        else
        {
            stream.AuthenticateAsClient(
                new SslClientAuthenticationOptions
                {
                    ClientCertificateContext = identity,
                    CertificateChainPolicy = policy,
                }
            );
        }

        return stream;
    }

    private bool IsTrusted(X509Certificate2? peer)
    {
        var trusted = peer is not null && IsSigned(peer);
        if (!trusted)
        {
            refused(peer?.Subject ?? "no certificate");
        }

        return trusted;
    }

    private bool IsSigned(X509Certificate2 certificate)
    {
        using var chain = new X509Chain { ChainPolicy = Policy() };
        return chain.Build(certificate);
    }

    private X509ChainPolicy Policy() =>
        new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { authority },
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
}
