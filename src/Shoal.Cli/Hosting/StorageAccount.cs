using Azure.Storage.Blobs;
using Azure.Storage.Queues;
using DurableTask.AzureStorage;
using Shoal.Pipeline.Storage;

namespace Shoal.Cli.Hosting;

/// <summary>An Azure Storage account or Azurite, reached by a connection string alone; no identity is ever looked for.</summary>
internal sealed class StorageAccount
{
    private const string FromVariable = "env:";

    /// <exception cref="UsageException">The connection string is malformed.</exception>
    public StorageAccount(string given)
    {
        var connection = given.StartsWith(FromVariable, StringComparison.Ordinal)
            ? Environment.GetEnvironmentVariable(given[FromVariable.Length..]) ?? ""
            : given;
        try
        {
            var options = new BlobClientOptions
            {
                Retry = { MaxRetries = 3, NetworkTimeout = TimeSpan.FromSeconds(30) },
            };
            Stores = Stores.InAzure(new BlobServiceClient(connection, options));
            Queues = new(connection);
            Durable = new(connection);
        }
        catch (Exception error) when (error is FormatException or ArgumentException or InvalidOperationException)
        {
            throw new UsageException(
                "--storage needs a connection string with blob, queue and table endpoints, or UseDevelopmentStorage=true for Azurite."
            );
        }
    }

    public Stores Stores { get; }

    public QueueServiceClient Queues { get; }

    public StorageAccountClientProvider Durable { get; }
}
