using System.Text;
using Shoal.Cli.Commands;

namespace Shoal.Cli.Tests;

/// <summary>
/// The whole command, from its arguments to its exit status, within the tests' process. A new process spends longer
/// compiling than a small study takes, so only tests of what a process does start one.
/// </summary>
internal sealed record InProcess(int ExitCode, string Output, string Errors)
{
    private static readonly Diversion StandardOutput = new(Console.Out, Console.SetOut);
    private static readonly Diversion StandardError = new(Console.Error, Console.SetError);

    public static async Task<InProcess> ShoalAsync(params string[] arguments)
    {
        var output = StandardOutput.Begin();
        var errors = StandardError.Begin();
        var status = await Task.Run(() => ShoalCommand.RunAsync(arguments, () => CancellationToken.None))
            .WaitAsync(Child.Patience);
        return new(status, $"{output}", $"{errors}");
    }

    /// <summary>Keeps what each command prints apart from what others print meanwhile.</summary>
    private sealed class Diversion : TextWriter
    {
        private readonly AsyncLocal<StringWriter> current = new();
        private readonly TextWriter console;

        public Diversion(TextWriter console, Action<TextWriter> replace)
        {
            this.console = console;
            replace(this);
        }

        public override Encoding Encoding => console.Encoding;

        public StringWriter Begin() => current.Value = new();

        public override void Write(char value) => (current.Value ?? console).Write(value);

        public override void Write(string value) => (current.Value ?? console).Write(value);
    }
}
