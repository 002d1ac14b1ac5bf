import { join } from 'node:path';
import { check, errorsIn, printFindings } from '../analysis/check.js';
import type { PackOptions } from '../bake/packer.js';
import { printReport } from '../bake/report.js';
import { refuseSharedNames } from '../bundle/find-bundles.js';
import type { BundleFolder } from '../bundle/folder.js';
import { withRunner, type Runner } from '../jobs/runner.js';
import { readSettings } from '../settings/settings.js';
import { formatBytes } from '../system/figures.js';
import type { Terminal } from '../system/terminal.js';
import { writeAtomically } from '../system/write-file.js';
import { compressPack } from './compress-pack.js';
import { configScript } from './config-script.js';
import { packAddresses } from './pack-addresses.js';
import { packVariants, type PackName } from './pack-variants.js';

export type BuildOptions = PackOptions & { cache?: boolean; external?: readonly string[] };

/** Checks the folders, and writes their packs, with the files that lead an app to those. */
export async function buildPacks(
  folders: readonly BundleFolder[],
  out: string,
  options: BuildOptions,
  terminal: Terminal,
): Promise<void> {
  refuseSharedNames(folders);
  for (const folder of folders) folder.refuseAsOutput(out);
  const roots = folders.map(({ root }) => root);
  const findings = await check(roots, terminal, { external: options.external });
  if (findings.length > 0) printFindings(terminal, findings);
  if (errorsIn(findings) > 0) return terminal.fail('Nothing was built.');

  const names: PackName[] = [];
  await withRunner(options, async (runner) => {
    for (const folder of [...folders].sort((a, b) => (a.name < b.name ? -1 : 1)))
      names.push(...(await writePacks(folder, out, options, runner, terminal)));
  });
  // These come last, so that they never name a pack that is not there yet.
  const addresses = packAddresses(names);
  writeAtomically(join(out, 'bundles.json'), `${JSON.stringify(addresses, null, 2)}\n`);
  writeAtomically(join(out, 'bundles.js'), configScript(addresses));
  terminal.print(`Load ${join(out, 'bundles.js')} in a script element, after your require.config().`);
}

async function writePacks(
  folder: BundleFolder,
  out: string,
  options: PackOptions,
  runner: Runner,
  terminal: Terminal,
): Promise<PackName[]> {
  const { progress } = terminal;
  const settings = await readSettings(folder.root);
  const names: PackName[] = [];
  for await (const { name, bytes, report } of packVariants(folder, options, { runner, settings, progress })) {
    const file = join(out, name.fileName);
    writeAtomically(file, bytes);
    let sizes = formatBytes(bytes.length);
    if (!options.gzip) {
      const compressed = await runner.remember('compress a pack', bytes, () =>
        compressPack(bytes, progress(`${folder.name}: compressing`)),
      );
      writeAtomically(`${file}.br`, compressed.brotli);
      writeAtomically(`${file}.gz`, compressed.gzip);
      sizes += `, ${formatBytes(compressed.brotli.length)} with brotli`;
    }
    names.push(name);
    terminal.print(`${file}${name.variant ? ` (${name.variant})` : ''}: ${sizes}`);
    if (report) printReport(terminal, report);
  }
  return names;
}
