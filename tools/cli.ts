import { Command, CommanderError } from 'commander';
import { messageOf } from '../lib/error.js';
import { addIndexCommand } from './commands/index.js';
import { addPackCommand } from './commands/pack.js';
import { addUnpackCommand } from './commands/unpack.js';
import { packageVersion } from './package.js';
import { Terminal, type Streams } from './terminal.js';

const COMMANDS = [addIndexCommand, addPackCommand, addUnpackCommand];

/** Runs one command line, and gives its exit code. */
export async function run(args: readonly string[], streams: Streams): Promise<number> {
  const terminal = new Terminal(streams);
  const program = new Command('three-bundles')
    .description('Index, check, pack and serve bundles of three.js assets.')
    .version(packageVersion())
    .exitOverride()
    .showHelpAfterError('Add --help to see how it is used.')
    .configureOutput({
      writeOut: (text) => streams.stdout.write(text),
      writeErr: (text) => streams.stderr.write(text),
    });
  for (const add of COMMANDS) add(program, terminal);
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    terminal.fail(`error: ${messageOf(error)}`);
  }
  return terminal.exitCode;
}
