import { Option, type Command } from 'commander';
import type { BakeReport } from '../bake/bake.js';
import { packFolder, type PackOptions } from '../bake/packer.js';
import { resolveFolders } from '../bundle/find-bundles.js';
import { staleness } from '../bundle/indexer.js';
import { formatBytes, plural, type Terminal } from '../system/terminal.js';
import { UsageError } from '../system/usage-error.js';
import { writeAtomically } from '../system/write-file.js';

export function addPackCommand(program: Command, terminal: Terminal): void {
  program
    .command('pack')
    .description('write a bundle as one file, with its models baked')
    .argument('<folder...>', 'bundle folders, or folders that hold bundles')
    .option('-o, --out <file>', 'the file to write, in place of <folder>.prwb')
    .option('--raw', 'store the files untouched')
    .addOption(
      new Option('--quantize', 'round models by an invisible amount, for a smaller file').conflicts('raw'),
    )
    .option('--gzip', 'compress the whole file, for hosts that compress nothing')
    .addOption(
      new Option('--format <format>', 'bndl is always raw').choices(['prwb', 'bndl']).default('prwb'),
    )
    .addHelpText(
      'after',
      '\nExample:\n  three-bundles pack bundles/ships.bundle --quantize --out public/ships.bundle.prwb',
    )
    .action(async (names: string[], options: PackOptions & { out?: string }) => {
      const folders = resolveFolders(names);
      if (options.out && folders.length > 1)
        throw new UsageError('--out names one file, so it takes one folder.');
      if (options.quantize && options.format === 'bndl')
        throw new UsageError('A BNDL pack is raw, so it cannot be quantised.');
      for (const folder of folders) {
        const { bytes, index, report } = await packFolder(folder, options, terminal.progress(folder.name));
        const out = options.out ?? `${folder.root}.${options.format}`;
        if (index.state === 'stale')
          terminal.warn(`${folder.name}: ${staleness(index)}, so the pack has a fresh one.`);
        writeAtomically(out, bytes);
        terminal.print(`${out}: ${plural(index.paths.length + 1, 'file')}, ${formatBytes(bytes.length)}`);
        if (report) printReport(terminal, report);
      }
    });
}

export function printReport(terminal: Terminal, { baked, raw, errors }: BakeReport): void {
  if (baked > 0) terminal.print(`  ${plural(baked, 'model')} baked`);
  for (const { path, reason } of raw) terminal.print(`  stored raw: ${path} ${reason}`);
  for (const error of errors) terminal.print(`  largest error in ${error}`);
}
