using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Shoal.Pipeline.Http;

namespace Shoal.Cli.Hosting;

/// <summary>Who may call <c>shoal serve</c>. It takes its key in the same header as the Functions host does.</summary>
internal sealed class Gate
{
    public const string KeyName = "SHOAL_KEY";

    private const int MinKeyLength = 16;

    private readonly byte[]? keyDigest;
    private readonly bool isLoopback;

    /// <exception cref="UsageException">The addresses are malformed, or reach beyond this machine without a key.</exception>
    public Gate(string urls, string? key)
    {
        Urls = urls.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        isLoopback = Urls.Length > 0 && Urls.Select(HostOf).ToList().TrueForAll(IsLoopback);
        keyDigest = string.IsNullOrEmpty(key) ? null : DigestOf(key);
        if (key?.Length is > 0 and < MinKeyLength || (!isLoopback && keyDigest is null))
        {
            throw new UsageException(
                $"To listen beyond loopback, or to use a key at all, set {KeyName} to a secret of at least {MinKeyLength} characters."
            );
        }
    }

    public string[] Urls { get; }

    /// <summary>The refusal of a request, or null if it may pass.</summary>
    public Reply? Check(HttpRequest request, bool needsKey)
    {
        // A page elsewhere can make a browser call a loopback port, directly or by pointing its own name at it.
        var origin = request.Headers.Origin.ToString();
        if (
            isLoopback
            && (!IsLoopback(request.Host.Host) || (origin.Length > 0 && origin != $"{request.Scheme}://{request.Host}"))
        )
        {
            return Reply.Problem(
                StatusCodes.Status403Forbidden,
                "This server answers only its own page and programs on this machine."
            );
        }

        return
            needsKey
            && keyDigest is not null
            && !CryptographicOperations.FixedTimeEquals(
                keyDigest,
                DigestOf(request.Headers["x-functions-key"].ToString())
            )
            ? Reply.Problem(StatusCodes.Status401Unauthorized, "Give the key in the header x-functions-key.")
            : null;
    }

    private static byte[] DigestOf(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private static string HostOf(string url)
    {
        try
        {
            return
                BindingAddress.Parse(url)
                    is { Scheme: "http", PathBase: "", Port: >= 0 and <= IPEndPoint.MaxPort } address
                ? address.Host
                : throw new FormatException();
        }
        catch (FormatException)
        {
            throw new UsageException(
                $"\"{url}\" is not an address such as http://127.0.0.1:7071. For https, put a proxy in front."
            );
        }
    }
}
