import { Option, type Command } from 'commander';
import { resolveFolders } from '../disk/find-bundles.js';
import type { BundleFolder } from '../disk/folder.js';
import { computeIndex, staleness, updateIndex } from '../disk/indexer.js';
import { isWithin } from '../disk/listing.js';
import { watchFolders } from '../disk/watch.js';
import { plural } from '../system/text.js';
import { describeError, type Terminal } from '../system/terminal.js';

export function addIndexCommand(program: Command, terminal: Terminal): void {
  program
    .command('index')
    .description("write each bundle's index.js")
    .argument('<folder...>', 'bundle folders, or folders that hold bundles')
    .option('--check', 'write nothing, and exit with 1 if an index is stale')
    .addOption(new Option('--watch', 'keep the indexes fresh until stopped').conflicts('check'))
    .addHelpText('after', '\nExample:\n  three-bundles index bundles/ships.bundle bundles/common.bundle')
    .action(async (names: string[], { check, watch }: { check?: boolean; watch?: boolean }) => {
      const folders = resolveFolders(names, { warn: terminal.note });
      const onError = (error: unknown): void => terminal.fail(describeError(error));
      const run = (folder: BundleFolder, quiet = false): Promise<void> =>
        indexFolder(folder, terminal, { check, quiet }).catch(onError);
      const rerun = async (files: string[]): Promise<void> => {
        for (const folder of folders.filter(({ root }) => files.some((file) => isWithin(root, file))))
          await run(folder, true);
      };
      const roots = folders.map(({ root }) => root);
      if (watch) watchFolders(roots, rerun, onError);
      for (const folder of folders) await run(folder);
      if (watch) terminal.print('Watching for changes. Press Ctrl+C to stop.');
    });
}

/** With `check`, nothing is written. With `quiet`, nothing is said of an index that is fresh. */
async function indexFolder(
  folder: BundleFolder,
  terminal: Terminal,
  { check, quiet }: { check?: boolean; quiet: boolean },
): Promise<void> {
  const index = await (check ? computeIndex : updateIndex)(folder, terminal.progress(folder.name));
  const summary = `${plural(index.paths.length, 'file')}, revision ${index.json.revision}`;
  if (index.state === 'fresh') {
    if (!quiet) terminal.print(`${folder.name}: up to date (${summary})`);
  } else if (check) terminal.fail(`${folder.name}: ${staleness(index)}. Run \`three-bundles index\` on it.`);
  else terminal.print(`${folder.name}: wrote index.js (${summary})`);
}
