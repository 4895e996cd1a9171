using Shoal.Cli;
using Shoal.Cli.Commands;

using var profile = args is ["run", ..] ? StartupProfile.Start() : null;
ConsoleText.UseUnicode();
return await ShoalCommand.RunAsync(args, Interruption.Watch);
