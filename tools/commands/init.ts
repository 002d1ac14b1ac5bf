import { cpSync, existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { uninterrupted } from '../system/interruption.js';
import { PACKAGE_ROOT, requireJsPath } from '../system/package.js';
import type { Terminal } from '../system/terminal.js';
import { UsageError } from '../system/usage-error.js';

export function addInitCommand(program: Command, terminal: Terminal): void {
  program
    .command('init')
    .description('write a small working AMD app with one bundle')
    .argument('[folder]', 'where to write it', '.')
    .addHelpText('after', '\nExample:\n  three-bundles init my-app')
    .action((folder: string) => {
      // With its own copy of the scripts, the folder runs on any static host as it is.
      const sources = {
        '': join(PACKAGE_ROOT, 'dist/cli/starter'),
        'vendor/three-bundles': join(PACKAGE_ROOT, 'dist/amd'),
        'vendor/require.js': requireJsPath(),
      };
      const files = Object.entries(sources).flatMap(([target, source]) =>
        (statSync(source).isFile() ? [''] : readdirSync(source, { recursive: true, encoding: 'utf8' }))
          .filter((path) => statSync(join(source, path)).isFile())
          .map((path) => ({ from: join(source, path), to: join(folder, target, path) })),
      );
      const taken = files.find(({ to }) => existsSync(to));
      if (taken)
        throw new UsageError(`${taken.to} is there already, so nothing was written. Name another folder.`);
      uninterrupted(() => files.forEach(({ from, to }) => cpSync(from, to)));
      terminal.print(
        `Wrote an app in ${folder === '.' ? 'this folder' : folder}: index.html, app.js, bundles/hello.bundle and vendor/.`,
      );
      terminal.print(
        `See it with: npx three-bundles serve${folder === '.' ? '' : ` ${/^[\w./-]+$/.test(folder) ? folder : '<that folder>'}`}`,
      );
    });
}
