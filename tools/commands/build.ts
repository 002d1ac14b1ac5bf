import { join, resolve, sep } from 'node:path';
import { Option, type Command } from 'commander';
import { encodePath } from '../../lib/names/paths.js';
import { packFolder, type PackOptions } from '../bake/packer.js';
import { brotli, gzip } from '../bundle/compress.js';
import { resolveFolders } from '../bundle/find-bundles.js';
import { contentHash } from '../bundle/indexer.js';
import { formatBytes, type Terminal } from '../system/terminal.js';
import { UsageError } from '../system/usage-error.js';
import { writeAtomically } from '../system/write-file.js';
import { check, errorsIn, printFindings } from './check.js';
import { printReport } from './pack.js';

export function addBuildCommand(program: Command, terminal: Terminal): void {
  program
    .command('build')
    .description('check and pack bundles into a folder for any static host')
    .argument('<bundle...>', 'bundle folders, or folders that hold bundles')
    .option('-o, --out <folder>', 'where to write', 'build')
    .option('--external <name...>', 'bundles that the app gets from elsewhere')
    .option('--raw', 'store the files untouched')
    .addOption(
      new Option('--quantize', 'round models by an invisible amount, for smaller files').conflicts('raw'),
    )
    .addHelpText('after', '\nExample:\n  three-bundles build bundles --out public/assets')
    .action(async (names: string[], options: PackOptions & { out: string; external?: string[] }) => {
      const folders = resolveFolders(names);
      for (const folder of folders) {
        if (folders.some((other) => other !== folder && other.name === folder.name))
          throw new UsageError(`Two bundles are called ${folder.name}. Build them apart.`);
        if ((resolve(options.out) + sep).startsWith(folder.root + sep))
          throw new UsageError(
            `--out is inside ${folder.name}, which would then pack it. Name another folder.`,
          );
      }
      const findings = await check(
        folders.map(({ root }) => root),
        terminal,
        options.external,
      );
      if (findings.length > 0) printFindings(terminal, findings);
      if (errorsIn(findings) > 0) return terminal.fail('Nothing was built.');

      const packs = new Map<string, string>();
      for (const folder of folders.sort((a, b) => (a.name < b.name ? -1 : 1))) {
        const { bytes, report } = await packFolder(folder, options, terminal.progress(folder.name));
        const name = `${folder.name}.${contentHash(bytes, 12)}.prwb`;
        const compressed = brotli(bytes, 11);
        writeAtomically(join(options.out, name), bytes);
        writeAtomically(join(options.out, `${name}.br`), compressed);
        writeAtomically(join(options.out, `${name}.gz`), gzip(bytes));
        packs.set(folder.name, `./${encodePath(name)}`);
        terminal.print(
          `${join(options.out, name)}: ${formatBytes(bytes.length)}, ${formatBytes(compressed.length)} with brotli`,
        );
        if (report) printReport(terminal, report);
      }
      // These come last, so that they never name a pack that is not there yet.
      writeAtomically(
        join(options.out, 'bundles.json'),
        `${JSON.stringify({ bundles: Object.fromEntries(packs) }, null, 2)}\n`,
      );
      writeAtomically(join(options.out, 'bundles.js'), configScript(packs));
      terminal.print(
        `Load ${join(options.out, 'bundles.js')} in a script element, after your require.config().`,
      );
    });
}

/** RequireJS replaces the whole `threeBundles` option on each call, so this adds to what the app has set. */
function configScript(packs: Map<string, string>): string {
  const pairs = JSON.stringify([...packs]).replace(
    /[<\u007f-\uffff]/g,
    (odd) => `\\u${odd.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `// Written by \`three-bundles build\`. Sends each bundle's name to its pack, which lies beside this file.
(function (packs) {
  var options = Object.assign({}, requirejs.s.contexts._.config.threeBundles);
  options.bundles = Object.assign({}, options.bundles);
  packs.forEach(function (pack) {
    options.bundles[pack[0]] = new URL(pack[1], document.currentScript.src).href;
  });
  requirejs.config({ threeBundles: options });
})(${pairs});
`;
}
