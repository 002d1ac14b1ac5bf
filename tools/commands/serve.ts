import { resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { isViteApp } from '../disk/find-bundles.js';
import { VIEWER_PATH } from '../serve/answers.js';
import { serve, type ServeOptions } from '../serve/server.js';
import type { Terminal } from '../system/terminal.js';
import { withValuesLike } from './list-options.js';

const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/?#]+|^null$/i;

export function addServeCommand(program: Command, terminal: Terminal): void {
  program
    .command('serve')
    .description('serve a folder with fresh indexes, hot reload and a viewer')
    .argument('[folder]', 'the folder to serve', '.')
    .addOption(
      new Option('-p, --port <port>', '0 takes any free port').env('PORT').default(8080).argParser(parsePort),
    )
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .addOption(
      withValuesLike(
        (word) => ORIGIN.test(word),
        new Option(
          '--cors <origin...>',
          "let pages on these origins read the files, such as your bundler's development server",
        ).argParser(addOrigin),
      ),
    )
    .addHelpText('after', '\nExample:\n  three-bundles serve my-app --port 3000')
    .action(async (folder: string, options: ServeOptions) => {
      const origin = await serve(folder, options, (message) => terminal.warn(message));
      if (isViteApp(folder))
        terminal.note(
          'This is a Vite app, whose page does not work here. Run `npm install && npm run dev` in its folder.',
        );
      terminal.print(`Serving ${resolve(folder)} at ${origin}/`);
      terminal.print(`Viewer at ${origin}${VIEWER_PATH}`);
      terminal.print('Press Ctrl+C to stop.');
    });
}

/** An address that is copied from a browser has a path, which an origin has not. */
function addOrigin(text: string, earlier: string[] = []): string[] {
  const [origin] = ORIGIN.exec(text) ?? [];
  if (!origin) throw new InvalidArgumentError('An origin is like http://localhost:5173.');
  return [...earlier, origin.toLowerCase()];
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError('A port is a number from 0 to 65535.');
  return Number(text);
}
