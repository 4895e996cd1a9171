using System.CommandLine;

namespace Shoal.Cli.Commands;

/// <summary>The command line: its verbs, and the exit status of each way in which one can fail.</summary>
internal static class ShoalCommand
{
    /// <param name="watchSignals">Called by a verb that winds down when it is interrupted.</param>
    public static async Task<int> RunAsync(string[] args, Func<CancellationToken> watchSignals)
    {
        var root = new RootCommand(
            """
            Shoal fits, selects and projects population models for fisheries.

            Examples:
              shoal init trend my-study       write a small working study to edit
              shoal init trend my-study --from counts.xlsx
                                              draft a study of your own file
              shoal check my-study            show what is read and every fault, and fit nothing
              shoal run my-study              write results and a report to results/my-study
              shoal diff last-year this-year  say what changed between two folders of results
              shoal serve --root service      run each study that is copied into service/studies
            """
        )
        {
            RunCommand.Create(watchSignals),
            CheckCommand.Create(),
            InitCommand.Create(),
            DiffCommand.Create(),
            ServeCommand.Create(watchSignals),
            SchemaCommand.Create(),
        };

        var parsed = root.Parse(args);
        if (parsed.Errors.Count > 0 && args.Length > 0)
        {
            return Exit.Refuse(
                $"{string.Join(Environment.NewLine, parsed.Errors.Select(error => error.Message))}{Environment.NewLine}See \"shoal --help\"."
            );
        }

        try
        {
            var status = await parsed.InvokeAsync(
                new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
            );
            return parsed.Errors.Count > 0 ? Exit.BadInput : status;
        }
        catch (UsageException error)
        {
            return Exit.Refuse(error.Message);
        }
        catch (Exception error) when (error.GetBaseException() is OutOfMemoryException)
        {
            Console.Error.WriteLine("Shoal ran out of memory. Give it more, or use fewer rows or columns.");
            return Exit.Failed;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Console.Error.WriteLine(error.Message);
            return Exit.Failed;
        }
    }
}
