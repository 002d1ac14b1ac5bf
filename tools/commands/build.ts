import type { Command } from 'commander';
import { join } from 'node:path';
import { check, errorsIn, printFindings } from '../analysis/check.js';
import { buildPacks } from '../build/build-packs.js';
import { configScript } from '../build/config-script.js';
import { resolveFolders } from '../bundle/find-bundles.js';
import { withRunner } from '../jobs/runner.js';
import type { Terminal } from '../system/terminal.js';
import { UsageError } from '../system/usage-error.js';
import { writeAtomically } from '../system/write-file.js';
import { addBakingOptions, type BakingFlags } from './pack-options.js';

export function addBuildCommand(program: Command, terminal: Terminal): void {
  addBakingOptions(program.command('build'))
    .description('check and pack bundles into a folder for any static host')
    .argument('<bundle...>', "bundle folders, or folders that hold bundles; with --site, the app's folder")
    .option('-o, --out <folder>', 'where to write (default: build, or dist with --site)')
    .option('--site', 'write the whole app as a folder to upload, with optimised packs of what it names')
    .option('--gzip', 'compress each pack itself, for hosts that compress nothing')
    .option('--external <name...>', 'bundles that the app gets from elsewhere')
    .addHelpText(
      'after',
      '\nExamples:\n  three-bundles build my-app --site --out dist\n  three-bundles build bundles --optimize --out public/assets',
    )
    .action(
      async (names: string[], flags: BakingFlags & { out?: string; site?: boolean; external?: string[] }) => {
        const options = { ...flags, out: flags.out ?? (flags.site ? 'dist' : 'build') };
        if (options.site) {
          if (names.length > 1) throw new UsageError("--site takes one folder: the app's.");
          const optimize = options.optimize ?? !(options.raw || options.quantize);
          return (await import('../site/write-site.js')).buildSite(
            names[0],
            options.out,
            { ...options, optimize },
            terminal,
          );
        }
        const folders = resolveFolders(names, { warn: terminal.note });
        for (const folder of folders) {
          if (folders.some((other) => other !== folder && other.name === folder.name))
            throw new UsageError(`Two bundles are called ${folder.name}. Build them apart.`);
          folder.refuseAsOutput(options.out);
        }
        const findings = await check(
          folders.map(({ root }) => root),
          terminal,
          options.external,
        );
        if (findings.length > 0) printFindings(terminal, findings);
        if (errorsIn(findings) > 0) return terminal.fail('Nothing was built.');

        const packs = await withRunner(options, (runner) =>
          buildPacks(folders, options.out, options, runner, terminal),
        );
        // These come last, so that they never name a pack that is not there yet.
        writeAtomically(join(options.out, 'bundles.json'), `${JSON.stringify(packs, null, 2)}\n`);
        writeAtomically(join(options.out, 'bundles.js'), configScript(packs));
        terminal.print(
          `Load ${join(options.out, 'bundles.js')} in a script element, after your require.config().`,
        );
      },
    );
}
