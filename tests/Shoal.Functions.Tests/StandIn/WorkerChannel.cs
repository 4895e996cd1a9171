using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;

namespace Shoal.Functions.Tests.StandIn;

/// <summary>
/// The host's end of the stream to a Functions worker. The message types are internal to the worker's library, so they are reached by
/// reflection and handled in protobuf's JSON form.
/// </summary>
internal sealed class WorkerChannel
{
    private static readonly MessageDescriptor Descriptor = (MessageDescriptor)Assembly.Load("Microsoft.Azure.Functions.Worker.Grpc")
        .GetTypes()
        .Single(type => type.Name == "StreamingMessage").GetProperty("Descriptor").GetValue(null);

    private static readonly Marshaller<JsonNode> AsJson = Marshallers.Create(
        node => JsonParser.Default.Parse(node.ToJsonString(), Descriptor).ToByteArray(),
        bytes => JsonNode.Parse(JsonFormatter.Default.Format(Descriptor.Parser.ParseFrom(bytes))));

    private readonly Channel<JsonNode> outgoing = Channel.CreateUnbounded<JsonNode>();
    private readonly ConcurrentDictionary<string, TaskCompletionSource<JsonNode>> answers = [];

    public static Method<JsonNode, JsonNode> Method { get; } =
        new(MethodType.DuplexStreaming, "AzureFunctionsRpcMessages.FunctionRpc", "EventStream", AsJson, AsJson);

    /// <summary>Sends a request, and waits for the response of that name with that invocation or function id.</summary>
    public async Task<JsonNode> AskAsync(object request, string response, string id = null)
    {
        var answer = answers[response + id] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        await outgoing.Writer.WriteAsync(JsonSerializer.SerializeToNode(request));
        var body = await answer.Task.WaitAsync(TimeSpan.FromMinutes(3));
        return (string)body["result"]?["status"] == "Success"
            ? body
            : throw new InvalidOperationException($"{body["result"]?["exception"]?["message"] ?? body}");
    }

    public async Task ServeAsync(IAsyncStreamReader<JsonNode> reader, IServerStreamWriter<JsonNode> writer)
    {
        _ = Task.Run(async () =>
        {
            await foreach (var message in outgoing.Reader.ReadAllAsync())
            {
                await writer.WriteAsync(message);
            }
        });
        await foreach (var message in reader.ReadAllAsync())
        {
            foreach (var (name, body) in message.AsObject().Where(each => each.Value is JsonObject))
            {
                answers.GetValueOrDefault(name + (string)(body["invocationId"] ?? body["functionId"]))?.TrySetResult(body);
            }
        }
    }
}
