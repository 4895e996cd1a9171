using Azure.Identity;
using Azure.Storage.Blobs;
using Azure.Storage.Queues;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Shoal.Pipeline;
using Shoal.Pipeline.Events;
using Shoal.Pipeline.Storage;

namespace Shoal.Functions;

/// <summary>Opens the storage account that the Functions host itself uses.</summary>
internal static class AzureBackend
{
    public const string Connection = "AzureWebJobsStorage";

    /// <summary>
    /// A connection string serves for Azurite. A managed identity is used only where the settings name one, and is never searched for.
    /// </summary>
    public static Backend Create(IConfiguration configuration, ILoggerFactory logging)
    {
        var (settings, storage) = (ServiceSettings.Read(name => configuration[name]), configuration.GetSection(Connection));
        string Required(string name) =>
            storage[name] ?? throw new InvalidOperationException($"The setting {Connection}__{name} is missing.");
        ManagedIdentityCredential Identity() => new(ManagedIdentityId.FromUserAssignedClientId(Required("clientId")));

        var (blobs, queues) = storage.Value is { Length: > 0 } connection
            ? (new BlobServiceClient(connection), new QueueServiceClient(connection))
            : (new(new Uri(Required("blobServiceUri")), Identity()), new(new Uri(Required("queueServiceUri")), Identity()));
        IEventSink[] topics = settings.EventGridTopic is { } topic ? [new EventGridSink(new(topic, Identity()))] : [];
        return new(Stores.InAzure(blobs), [new QueueSink(queues), .. topics], settings, logging, TimeProvider.System);
    }
}
