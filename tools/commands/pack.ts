import { Option, type Command } from 'commander';
import { resolveFolders } from '../disk/find-bundles.js';
import { staleness } from '../disk/indexer.js';
import { withRunner } from '../jobs/runner.js';
import { packFolder } from '../pack/packer.js';
import { printReport } from '../pack/report.js';
import { readSettings } from '../settings/settings.js';
import { writeAtomically } from '../system/safe-files.js';
import { UsageError, type Terminal } from '../system/terminal.js';
import { formatBytes, plural } from '../system/text.js';
import { addBakingOptions, type BakingFlags } from './pack-options.js';

export function addPackCommand(program: Command, terminal: Terminal): void {
  addBakingOptions(program.command('pack'))
    .description('write a bundle as one file, with its models baked')
    .argument('<folder...>', 'bundle folders, or folders that hold bundles')
    .option('-o, --out <file>', 'the file to write, in place of <folder>.prwb')
    .option('--gzip', 'compress the whole file, for hosts that compress nothing')
    .addOption(
      new Option('--format <format>', 'bndl is always raw').choices(['prwb', 'bndl']).default('prwb'),
    )
    .addHelpText(
      'after',
      '\nExample:\n  three-bundles pack bundles/ships.bundle --optimize --out public/ships.bundle.prwb',
    )
    .action(async (names: string[], options: BakingFlags & { out?: string }) => {
      const folders = resolveFolders(names, { warn: terminal.note });
      if (options.out && folders.length > 1)
        throw new UsageError('--out names one file, so it takes one folder.');
      if (options.out) folders[0].refuseAsOutput(options.out);
      if ((options.quantize || options.optimize) && options.format === 'bndl')
        throw new UsageError('A BNDL pack is raw, so it cannot be quantised or optimised.');
      await withRunner(options, async (runner) => {
        for (const folder of folders) {
          const packing = {
            runner,
            settings: await readSettings(folder.root),
            progress: terminal.progress,
          };
          const { bytes, index, report } = await packFolder(folder, options, packing);
          const out = options.out ?? `${folder.root}.${options.format}`;
          if (index.state === 'stale')
            terminal.warn(`${folder.name}: ${staleness(index)}, so the pack has a fresh one.`);
          writeAtomically(out, bytes);
          terminal.print(`${out}: ${plural(index.paths.length + 1, 'file')}, ${formatBytes(bytes.length)}`);
          if (report) printReport(terminal, report);
        }
      });
    });
}
