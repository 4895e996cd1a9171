using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Shoal.Reports;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Shoal.Pipeline.Http;

/// <summary>An answer to a request, complete before any of it is sent.</summary>
public sealed record Reply(int Status, string MediaType, byte[] Body)
{
    private const string RetrySeconds = "1";

    private static readonly string FilePolicy =
        $"default-src 'none'; script-src {ResultFiles.ScriptSource}; style-src 'unsafe-inline'; "
        + "img-src data:; frame-ancestors 'none'; sandbox allow-downloads allow-scripts";

    internal string? Location { get; init; }

    /// <summary>
    /// What a browser may load on the body's behalf. Results hold users' text, so by default nothing in them may run
    /// but the report's own script, which is known by its digest and cannot reach the service's origin.
    /// </summary>
    internal string Policy { get; init; } = FilePolicy;

    /// <summary>An RFC 9457 problem document.</summary>
    /// <param name="errors">The faults behind it, where there are several.</param>
    public static Reply Problem(int status, string detail, IEnumerable<object>? errors = null) =>
        new(
            status,
            "application/problem+json",
            ResultJson.Write(
                new
                {
                    type = "about:blank",
                    title = ReasonPhrases.GetReasonPhrase(status),
                    status,
                    detail,
                    errors = errors ?? [],
                }
            )
        );

    public async Task SendAsync(HttpResponse response)
    {
        response.StatusCode = Status;
        response.ContentType = MediaType;
        response.ContentLength = Body.Length;
        var headers = response.Headers;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers.ContentSecurityPolicy = Policy;
        headers["Referrer-Policy"] = "no-referrer";
        headers.Location = Location;
        headers.RetryAfter = Status is Status202Accepted or Status429TooManyRequests or Status503ServiceUnavailable
            ? RetrySeconds
            : default;
        await response.Body.WriteAsync(Body);
    }

    /// <summary>A problem document that lists faults, each with its place.</summary>
    internal static Reply Faulty(int status, string detail, IEnumerable<Fault> faults) =>
        Problem(
            status,
            detail,
            faults.Select(fault => new
            {
                fault.Message,
                fault.Location.File,
                fault.Location.Row,
                fault.Location.Column,
                fault.Location.Key,
            })
        );

    internal static Reply Json(object value, int status = Status200OK) =>
        new(status, "application/json", ResultJson.Write(value));
}
