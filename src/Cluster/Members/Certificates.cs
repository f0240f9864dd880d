using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Tiller.Core;

namespace Tiller.Cluster.Members;

/// <summary>A private authority for one car, and the certificates that it signs.</summary>
internal static class Certificates
{
    public const string AuthorityFile = "authority.crt";
    private const string AuthorityKeyFile = "authority.pfx";

    /// <summary>A car's PC that has no battery may boot in 1970, and must still drive.</summary>
    private static readonly DateTimeOffset From = DateTimeOffset.UnixEpoch;
    private static readonly DateTimeOffset Until = new(2099, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>
    /// Makes a certificate for each node that has none, under the folder's authority, which is made if need be.
    /// </summary>
    /// <returns>The files that were written.</returns>
    public static List<string> Make(string folder, IEnumerable<string> nodes)
    {
        List<string> written = [];
        void Save(string name, byte[] bytes)
        {
            var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
            if (!OperatingSystem.IsWindows() && name != AuthorityFile)
            {
                options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            }

            using var file = new FileStream(Path.Combine(folder, name), options);
            file.Write(bytes);
            written.Add(Path.Combine(folder, name));
        }

        Directory.CreateDirectory(folder);
        if (!File.Exists(Path.Combine(folder, AuthorityFile)))
        {
            using var key = RSA.Create(2048);
            using var made = Request($"Tiller authority {Guid.NewGuid():N}", key, isAuthority: true)
                .CreateSelfSigned(From, Until);
            Save(AuthorityKeyFile, made.Export(X509ContentType.Pfx));
            Save(AuthorityFile, System.Text.Encoding.ASCII.GetBytes(made.ExportCertificatePem()));
        }

        using var authority = Load(Path.Combine(folder, AuthorityKeyFile), withKey: true);
        foreach (var node in nodes.Where(node => !File.Exists(Path.Combine(folder, $"{node}.pfx"))))
        {
            using var key = RSA.Create(2048);
            using var signed = Request(node, key, isAuthority: false)
                .Create(authority, From, Until, [1, .. RandomNumberGenerator.GetBytes(15)]);
            using var whole = signed.CopyWithPrivateKey(key);
            Save($"{node}.pfx", whole.Export(X509ContentType.Pfx));
        }

        return written;
    }

    /// <exception cref="BadInputException">It is not such a file.</exception>
    public static X509Certificate2 Load(string path, bool withKey)
    {
        try
        {
            var bytes =
                new FileInfo(path).Length < 1 << 20
                    ? File.ReadAllBytes(path)
                    : throw new IOException("it is larger than the limit of 1 MiB");
            return withKey
                ? X509CertificateLoader.LoadPkcs12(bytes, null)
                : X509CertificateLoader.LoadCertificate(bytes);
        }
        catch (Exception error) when (error is CryptographicException or IOException or UnauthorizedAccessException)
        {
            throw new BadInputException(
                path,
                $"cannot be read as a {(withKey ? ".pfx" : ".crt")} file from tiller certs: {error.Message}"
            );
        }
    }

    private static CertificateRequest Request(string name, RSA key, bool isAuthority)
    {
        const string Server = "1.3.6.1.5.5.7.3.1";
        const string Client = "1.3.6.1.5.5.7.3.2";
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, false, 0, critical: true));
        request.CertificateExtensions.Add(
            isAuthority
                ? new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true)
                : new X509EnhancedKeyUsageExtension([new(Server), new(Client)], critical: false)
        );
        return request;
    }
}
