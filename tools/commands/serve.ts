import { InvalidArgumentError, Option, type Command } from 'commander';
import { VIEWER_PATH, serve, type ServeOptions } from '../serve/server.js';
import type { Terminal } from '../system/terminal.js';

export function addServeCommand(program: Command, terminal: Terminal): void {
  program
    .command('serve')
    .description('serve a folder with fresh indexes, hot reload and a viewer')
    .argument('[folder]', 'the folder to serve', '.')
    .addOption(
      new Option('-p, --port <port>', '0 takes any free port').env('PORT').default(8080).argParser(parsePort),
    )
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option(
      '--cors <origin...>',
      "let pages on these origins read the files, such as your bundler's development server",
    )
    .addHelpText('after', '\nExample:\n  three-bundles serve my-app --port 3000')
    .action(async (folder: string, options: ServeOptions) => {
      const origin = await serve(folder, options, (message) => terminal.warn(message));
      terminal.print(`Serving at ${origin}/\nViewer at  ${origin}${VIEWER_PATH}\nPress Ctrl+C to stop.`);
    });
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError('A port is a number from 0 to 65535.');
  return Number(text);
}
