using Microsoft.AspNetCore.Http;
using Shoal.Pipeline.Orchestration;
using Shoal.Pipeline.Runs;
using Shoal.Pipeline.Storage;
using static Microsoft.AspNetCore.Http.StatusCodes;

namespace Shoal.Pipeline.Http;

/// <summary>The routes, which <c>openapi.json</c> describes. The host has checked the caller's key before they get here.</summary>
public sealed class Api
{
    private readonly Backend backend;
    private readonly Queries queries;
    private readonly Commands commands;

    internal Api(Backend backend)
    {
        (this.backend, queries) = (backend, new(backend));
        commands = new(backend, queries);
    }

    /// <summary>The web page and its parts. They hold no data, so they alone are served without a key.</summary>
    public static Reply Page(HttpRequest request) => (request.Method, request.Path.Value) switch
    {
        ("GET", "/app" or "/app/") => Resource("index.html"),
        ("GET", "/app/app.css" or "/app/app.js" or "/app/api.js" or "/app/dom.js" or "/app/scenario.js") =>
            Resource(request.Path.Value["/app/".Length..]),
        _ => Reply.Problem(Status404NotFound, "There is no such page."),
    };

    public async Task<Reply> AnswerAsync(HttpRequest request, IScheduler scheduler)
    {
        try
        {
            return await RouteAsync(request, scheduler);
        }
        catch (InvalidDataException)
        {
            return Reply.Problem(Status404NotFound, "That file is not part of the results.");
        }
        catch (IOException error)
        {
            backend.Log.Interrupted("A request", error.Message);
            return Reply.Problem(Status503ServiceUnavailable, "Storage did not answer. Try again shortly.");
        }
    }

    private static Reply Resource(string name)
    {
        using var resource = typeof(Api).Assembly.GetManifestResourceStream(name)!;
        var content = new byte[resource.Length];
        resource.ReadExactly(content);
        return new(Status200OK, MediaTypes.Of(name), content)
        {
            Policy = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; img-src blob: data:; "
                + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        };
    }

    private async Task<Reply> RouteAsync(HttpRequest request, IScheduler scheduler) =>
        (request.Method, (request.Path.Value ?? "").Split('/')) switch
        {
            (_, ["", "api", "studies", var study, ..]) when !RunId.IsStudyName(study) =>
                Reply.Problem(Status400BadRequest,
                    "A study's name has up to 60 letters, digits, '-', '_' and '.', and starts and ends with a letter or digit."),
            (_, ["", "api", "runs", var run, ..]) when !RunId.IsValid(run) =>
                Reply.Problem(Status400BadRequest, "That is not the id of a run."),
            ("GET", ["", "api", "health"]) => await queries.HealthAsync(),
            ("GET", ["", "api", "openapi.json"]) => Resource("openapi.json"),
            ("GET", ["", "api", "studies"]) => await queries.StudiesAsync(request),
            ("GET", ["", "api", "studies", var study, "runs"]) => await queries.RunsAsync(study, request),
            ("POST", ["", "api", "studies", var study, "runs"]) => await commands.StartAsync(study, scheduler),
            ("POST", ["", "api", "studies", var study, "scenarios"]) => await commands.StartScenarioAsync(study, request, scheduler),
            ("GET", ["", "api", "runs", var run]) => await queries.RunAsync(run),
            ("DELETE", ["", "api", "runs", var run]) => await commands.CancelAsync(run, scheduler),
            ("GET", ["", "api", "runs", var run, "files", .. var path]) => await queries.FileAsync(run, string.Join('/', path)),
            _ => Reply.Problem(Status404NotFound, "There is no such route. They are listed in /api/openapi.json."),
        };
}
