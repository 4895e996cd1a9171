using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.DurableTask.Protobuf;
using Microsoft.Extensions.DependencyInjection;

namespace Shoal.Functions.Tests.StandIn;

/// <summary>As much of the Functions host as it takes to start a published worker, load its functions and invoke them.</summary>
internal sealed class StandInHost : IServiceMethodProvider<StandInHost>, IAsyncDisposable
{
    private readonly WorkerChannel channel = new();
    private readonly HttpClient client = new(new SocketsHttpHandler { UseProxy = false });
    private readonly ConcurrentDictionary<string, bool> invoked = [];
    private WebApplication server;
    private Child worker;

    private StandInHost() => Hub = new(InvokeDurableAsync);

    public DurableHub Hub { get; }

    /// <summary>By name, what the worker said of each function.</summary>
    public Dictionary<string, JsonNode> Functions { get; private set; }

    public IEnumerable<string> Invoked => invoked.Keys;

    public static async Task<StandInHost> StartAsync(string published, params string[] settings)
    {
        var host = new StandInHost();
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0")
            .ConfigureKestrel(kestrel => kestrel.ConfigureEndpointDefaults(endpoint => endpoint.Protocols = HttpProtocols.Http2));
        builder.Services.AddSingleton(host).AddSingleton<IServiceMethodProvider<StandInHost>>(host).AddGrpc();
        host.server = builder.Build();
        host.server.MapGrpcService<StandInHost>();
        await host.server.StartAsync();

        string[] arguments = ["--functions-uri", host.server.Urls.Single(), "--functions-worker-id", "w", "--functions-request-id", "r",
            "--functions-grpc-max-message-length", "134217728"];
        host.worker = new("dotnet", [Path.Combine(published, "Shoal.Functions.dll"), .. arguments], published,
            [$"FUNCTIONS_APPLICATION_DIRECTORY={published}", .. settings]);
        var started =
            await host.channel.AskAsync(new { workerInitRequest = new { functionAppDirectory = published } }, "workerInitResponse");
        host.client.BaseAddress = new((string)started["capabilities"]["HttpUri"]);
        var metadata = await host.channel.AskAsync(
            new { functionsMetadataRequest = new { functionAppDirectory = published } }, "functionMetadataResponse");
        host.Functions = metadata["functionMetadataResults"].AsArray().ToDictionary(function => (string)function["name"]);
        foreach (var function in host.Functions.Values)
        {
            var functionId = (string)function["functionId"];
            await host.channel.AskAsync(
                new { functionLoadRequest = new { functionId, metadata = function } }, "functionLoadResponse", functionId);
        }

        return host;
    }

    public JsonNode TriggerOf(string function) =>
        Bindings(function).Single(binding => ((string)binding["type"]).EndsWith("Trigger", StringComparison.Ordinal));

    /// <param name="trigger">The trigger's data, as the protocol's TypedData.</param>
    public async Task<JsonNode> InvokeAsync(string function, object trigger, string instance = "", string invocationId = null)
    {
        invoked[function] = true;
        invocationId ??= $"{Guid.NewGuid()}";
        var durable = new
        {
            @string = JsonSerializer.Serialize(
                new { rpcBaseUrl = server.Urls.Single(), taskHubName = "shoal", maxGrpcMessageSizeInBytes = 1 << 22 }),
        };
        var invocationRequest = new
        {
            invocationId,
            functionId = (string)Functions[function]["functionId"],
            inputData = Bindings(function).Where(binding => (string)binding["direction"] == "In")
                .Select(binding =>
                    new { name = (string)binding["name"], data = (string)binding["type"] == "durableClient" ? durable : trigger }),
            triggerMetadata = new { instanceId = new { @string = instance } },
            traceContext = new { },
        };
        return (await channel.AskAsync(new { invocationRequest }, "invocationResponse", invocationId))["returnValue"];
    }

    /// <summary>The host forwards a request to the worker's own web server while it invokes the function.</summary>
    public async Task<HttpResponseMessage> SendAsync(HttpMethod method, string path, string body = "")
    {
        var invocationId = $"{Guid.NewGuid()}";
        var response =
            client.SendAsync(new(method, path) { Content = new StringContent(body), Headers = { { "x-ms-invocation-id", invocationId } } });
        await InvokeAsync(
            path.StartsWith("/api", StringComparison.Ordinal) ? "Api" : "Page", new { http = new { } }, invocationId: invocationId);
        return await response;
    }

    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<StandInHost> context)
    {
        context.AddDuplexStreamingMethod(WorkerChannel.Method, [], (_, reader, writer, _) => channel.ServeAsync(reader, writer));
        context.AddUnaryMethod(Sidecar("GetInstance", GetInstanceRequest.Parser, GetInstanceResponse.Parser), [],
            (_, request, _) => Task.FromResult(Hub.Get(request)));
        context.AddUnaryMethod(Sidecar("StartInstance", CreateInstanceRequest.Parser, CreateInstanceResponse.Parser), [],
            (_, request, _) => Task.FromResult(Hub.Start(request)));

        static Method<TRequest, TResponse> Sidecar<TRequest, TResponse>(
            string name, MessageParser<TRequest> request, MessageParser<TResponse> response)
            where TRequest : IMessage<TRequest>
            where TResponse : IMessage<TResponse> =>
            new(MethodType.Unary, "TaskHubSidecarService", name, new(each => each.ToByteArray(), request.ParseFrom),
                new(each => each.ToByteArray(), response.ParseFrom));
    }

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref worker, null) is { } running)
        {
            running.Dispose();
            client.Dispose();
            await server.DisposeAsync();
        }
    }

    private IEnumerable<JsonNode> Bindings(string function) =>
        Functions[function]["rawBindings"].AsArray().Select(binding => JsonNode.Parse((string)binding));

    private async Task<string> InvokeDurableAsync(string function, string input, string instance)
    {
        var returned = await InvokeAsync(function, new { @string = input }, instance);
        return (string)(returned["json"] ?? returned["string"]);
    }
}
