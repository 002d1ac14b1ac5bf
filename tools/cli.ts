import { Command, CommanderError } from 'commander';
import { addBuildCommand } from './commands/build.js';
import { addCheckCommand } from './commands/check.js';
import { addIndexCommand } from './commands/index.js';
import { addInitCommand } from './commands/init.js';
import { addInspectCommand } from './commands/inspect.js';
import { separateLists } from './commands/list-options.js';
import { addPackCommand } from './commands/pack.js';
import { addServeCommand } from './commands/serve.js';
import { addTypesCommand } from './commands/types.js';
import { addUnpackCommand } from './commands/unpack.js';
import { readManifest } from './system/package.js';
import { Terminal, describeError, type StandardStreams } from './system/terminal.js';

const COMMANDS = [
  addInitCommand,
  addIndexCommand,
  addCheckCommand,
  addInspectCommand,
  addServeCommand,
  addPackCommand,
  addUnpackCommand,
  addBuildCommand,
  addTypesCommand,
];

/** Runs one command line, and gives its exit code. */
export async function run(args: readonly string[], streams: StandardStreams): Promise<number> {
  const terminal = new Terminal(streams);
  const program = new Command('three-bundles')
    .description('Index, check, pack and serve bundles of three.js assets.')
    .version(readManifest().version)
    .exitOverride()
    .showHelpAfterError('Add --help to see how it is used.')
    .configureOutput({
      writeOut: (text) => streams.stdout.write(text),
      writeErr: (text) => streams.stderr.write(text),
    });
  for (const add of COMMANDS) add(program, terminal);
  try {
    await program.parseAsync(separateLists(program, args), { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    terminal.fail(`error: ${describeError(error)}`);
  }
  return terminal.exitCode;
}
