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

/** Writes a pack of each folder, named by its content. An optimised build writes one more for each variant. */
export async function buildPacks(
  folders: readonly BundleFolder[],
  out: string,
  options: PackOptions,
  runner: Runner,
  terminal: Terminal,
): Promise<BuiltPacks> {
  const progress = (label: string): OnStep => terminal.progress(label);
  const sets = new Map<string | undefined, [string, string][]>([[undefined, []]]);
  for (const folder of [...folders].sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const settings = await readSettings(folder.root);
    for (const variant of [undefined, ...(options.optimize ? settings.variants : [])]) {
      const { bytes, report } = await packFolder(
        folder,
        { ...options, variant },
        { runner, settings, progress },
      );
      const name = `${folder.name}.${contentHash(bytes, 12)}.prwb`;
      const compressed = await runner.remember('compress a pack', bytes, () =>
        compressPack(bytes, progress(`${folder.name}: compressing`)),
      );
      writeAtomically(join(out, name), bytes);
      writeAtomically(join(out, `${name}.br`), compressed.brotli);
      writeAtomically(join(out, `${name}.gz`), compressed.gzip);
      sets.set(variant, [...(sets.get(variant) ?? []), [folder.name, `./${encodePath(name)}`]]);
      const sizes = `${formatBytes(bytes.length)}, ${formatBytes(compressed.brotli.length)} with brotli`;
      terminal.print(`${join(out, name)}${variant ? ` (${variant})` : ''}: ${sizes}`);
      if (report) printReport(terminal, report);
    }
  }
  const [bundles, ...variants] = [...sets].map(
    ([variant, packs]) => [variant, Object.fromEntries(packs)] as const,
  );
  return { bundles: bundles[1], ...(variants.length > 0 && { variants: Object.fromEntries(variants) }) };
}
