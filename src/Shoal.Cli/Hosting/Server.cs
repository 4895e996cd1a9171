using Azure;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Shoal.Pipeline;
using Shoal.Pipeline.Events;
using Shoal.Pipeline.Http;
using Shoal.Pipeline.Storage;
using Shoal.Pipeline.Triggers;

namespace Shoal.Cli.Hosting;

/// <summary><c>shoal serve</c>: the engine, the watcher and the web server in one process.</summary>
internal static class Server
{
    private const string TaskHub = "shoalserve";

    public static async Task<int> RunAsync(
        string? root,
        StorageAccount? account,
        Gate gate,
        ServiceSettings settings,
        CancellationToken stop
    )
    {
        using var claim = root is null ? null : Claim(root);
        await using var app = Build(gate);
        IEventSink[] sinks =
        [
            account is null ? new FileSink(Path.Combine(root!, "events.jsonl")) : new QueueSink(account.Queues),
            .. Topic(settings),
        ];
        using var backend = new Backend(
            account?.Stores ?? Stores.InFolder(root!),
            sinks,
            settings,
            app.Services.GetRequiredService<ILoggerFactory>(),
            TimeProvider.System
        );
        var engine = await Engine.StartAsync(backend, account, TaskHub);
        app.Run(async context =>
        {
            var request = context.Request;
            var isApi = request.Path.StartsWithSegments("/api");
            request.Path = request.Path == "/" ? "/app" : request.Path;
            var reply = gate.Check(request, needsKey: isApi)
                ?? (isApi ? await backend.Api.AnswerAsync(request, engine) : Api.Page(request));
            await reply.SendAsync(context.Response);
        });

        await app.StartAsync(stop);
        Console.WriteLine($"Listening on {string.Join(", ", app.Urls)}");
        await new Watcher(backend, engine).WatchAsync(
            TimeSpan.FromSeconds(Math.Clamp(settings.QuietPeriod.TotalSeconds / 2, 0.25, 5)),
            stop
        );
        await app.StopAsync(CancellationToken.None);
        await engine.LeaveAsync();
        return Exit.Done;
    }

    /// <summary>An empty builder reads no settings file or variable that could make it listen where the gate has not agreed to.</summary>
    private static WebApplication Build(Gate gate)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.AddServerHeader = false)
            .UseUrls(gate.Urls);
        builder
            .Logging.AddJsonConsole(format =>
            {
                format.UseUtcTimestamp = true;
                format.TimestampFormat = "O";
            })
            .AddFilter("Microsoft", LogLevel.Error)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);
        builder.Configuration.AddInMemoryCollection(
            Environment
                .GetEnvironmentVariables()
                .Keys.OfType<string>()
                .Where(name => name.StartsWith("OTEL_", StringComparison.Ordinal))
                .ToDictionary(name => name, Environment.GetEnvironmentVariable)
        );
        builder.Services.AddShoalTelemetry(name => builder.Configuration[name]);
        return builder.Build();
    }

    private static IEventSink[] Topic(ServiceSettings settings) =>
        settings.EventGridTopic is not { } topic ? []
        : Environment.GetEnvironmentVariable("SHOAL_EVENT_GRID_KEY") is { Length: > 0 } key
            ? [new EventGridSink(new(topic, new AzureKeyCredential(key)))]
        : throw new UsageException("SHOAL_EVENT_GRID_TOPIC needs the topic's key in SHOAL_EVENT_GRID_KEY.");

    /// <summary>The embedded engine's queues are in memory, so a folder can have only one server.</summary>
    private static FileStream Claim(string root)
    {
        Directory.CreateDirectory(Path.Combine(root, "studies"));
        var work = Directory.CreateDirectory(Path.Combine(root, "work"));
        try
        {
            return new(
                Path.Combine(work.FullName, "server.lock"),
                FileMode.OpenOrCreate,
                FileAccess.Write,
                FileShare.None
            );
        }
        catch (IOException)
        {
            throw new UsageException(
                $"Another server is using \"{root}\". To share work among several, use --storage."
            );
        }
    }
}
