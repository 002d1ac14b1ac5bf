import { join } from 'node:path';
import { encodePath } from '../../lib/names/paths.js';
import { packFolder, type PackOptions } from '../bake/packer.js';
import { printReport } from '../bake/report.js';
import type { BundleFolder } from '../bundle/folder.js';
import { contentHash } from '../bundle/indexer.js';
import type { Runner } from '../jobs/runner.js';
import { readSettings } from '../settings/settings.js';
import { formatBytes } from '../system/figures.js';
import type { OnStep, Terminal } from '../system/terminal.js';
import { writeAtomically } from '../system/write-file.js';
import { compressPack } from './compress-pack.js';

/** The options that send a library to the packs: each bundle's address, relative to the folder that holds them. */
export interface BuiltPacks {
  bundles: Record<string, string>;
  variants?: Record<string, Record<string, string>>;
}

export interface PackName {
  bundle: string;
  variant?: string;
  fileName: string;
}

/** Writes a pack of each folder, named by its content. An optimised build writes one more for each variant. */
export async function buildPacks(
  folders: readonly BundleFolder[],
  out: string,
  options: PackOptions,
  runner: Runner,
  terminal: Terminal,
): Promise<BuiltPacks> {
  const progress = (label: string): OnStep => terminal.progress(label);
  const packs: PackName[] = [];
  for (const folder of [...folders].sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const settings = await readSettings(folder.root);
    for (const variant of [undefined, ...(options.optimize ? settings.variants : [])]) {
      const { bytes, report } = await packFolder(
        folder,
        { ...options, variant },
        { runner, settings, progress },
      );
      const name = `${folder.name}.${contentHash(bytes, 12)}.prwb`;
      writeAtomically(join(out, name), bytes);
      let sizes = formatBytes(bytes.length);
      if (!options.gzip) {
        const compressed = await runner.remember('compress a pack', bytes, () =>
          compressPack(bytes, progress(`${folder.name}: compressing`)),
        );
        writeAtomically(join(out, `${name}.br`), compressed.brotli);
        writeAtomically(join(out, `${name}.gz`), compressed.gzip);
        sizes += `, ${formatBytes(compressed.brotli.length)} with brotli`;
      }
      packs.push({ bundle: folder.name, variant, fileName: name });
      terminal.print(`${join(out, name)}${variant ? ` (${variant})` : ''}: ${sizes}`);
      if (report) printReport(terminal, report);
    }
  }
  return addressesOf(packs);
}

/** The library's options for these packs. `prefix` leads to the folder that holds them. */
export function addressesOf(packs: readonly PackName[], prefix = './'): BuiltPacks {
  const setOf = (name?: string): Record<string, string> =>
    Object.fromEntries(
      packs
        .filter(({ variant }) => variant === name)
        .map(({ bundle, fileName }) => [bundle, prefix + encodePath(fileName)]),
    );
  const variants = [...new Set(packs.flatMap(({ variant }) => variant ?? []))];
  return {
    bundles: setOf(),
    ...(variants.length > 0 && { variants: Object.fromEntries(variants.map((name) => [name, setOf(name)])) }),
  };
}
