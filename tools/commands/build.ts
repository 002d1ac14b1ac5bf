import { Option, type Command } from 'commander';
import { writePacks } from '../deploy/write-packs.js';
import { resolveFolders } from '../disk/find-bundles.js';
import { UsageError, type Terminal } from '../system/terminal.js';
import { addBakingOptions, type BakingFlags } from './pack-options.js';

type Flags = BakingFlags & { out?: string; site?: boolean; external?: string[] };

export function addBuildCommand(program: Command, terminal: Terminal): void {
  addBakingOptions(program.command('build'))
    .description('check and pack bundles into a folder for any static host')
    .argument('<bundle...>', "bundle folders, or folders that hold bundles; with --site, the app's folder")
    .option('-o, --out <folder>', 'where to write (default: build, or dist with --site)')
    .option('--site', 'write the whole app as a folder to upload, with optimised packs of what it names')
    .option(
      '--split',
      'write each bundle as a small root and pieces, so that a page fetches only what it uses',
    )
    .addOption(
      new Option(
        '--stream',
        'optimise and split, with levels of detail that a page fetches by what its camera sees',
      )
        .conflicts(['raw', 'quantize'])
        .implies({ split: true }),
    )
    .option('--no-split', 'with --site: write each bundle as one file')
    .option('--gzip', 'compress each pack itself, for hosts that compress nothing')
    .option('--external <name...>', 'bundles that the app gets from elsewhere')
    .addHelpText(
      'after',
      '\nExamples:\n  three-bundles build my-app --site --out dist\n  three-bundles build bundles --optimize --out public/assets',
    )
    .action(async (names: string[], { site, out = site ? 'dist' : 'build', ...options }: Flags) => {
      if (options.stream && options.split === false)
        throw new UsageError('--stream needs a split build. Leave out --no-split.');
      // Not implied, or the message of a conflict would name that flag and not the one that was typed.
      if (options.stream) options.optimize = true;
      if (!site) return writePacks(resolveFolders(names, { warn: terminal.note }), out, options, terminal);
      if (names.length > 1) throw new UsageError("--site takes one folder: the app's.");
      const optimize = options.optimize ?? !(options.raw || options.quantize);
      const { writeSite } = await import('../deploy/write-site.js');
      await writeSite(names[0], out, { split: true, ...options, optimize }, terminal);
    });
}
