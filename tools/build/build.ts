import { cpSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { reencodedAs, wasBaked } from '../../lib/formats/pack/prwb.js';
import { fileName, folderOf, joinPath } from '../../lib/names/paths.js';
import { check, printFindings } from '../analysis/check.js';
import type { Finding } from '../analysis/report.js';
import type { Packed } from '../bake/packer.js';
import { printReport } from '../bake/report.js';
import type { BuildOptions } from '../build/write-packs.js';
import { packVariants, type PackName } from '../build/pack-variants.js';
import type { BundleFolder } from '../bundle/folder.js';
import { checkFileLimits } from '../bundle/limits.js';
import { withRunner } from '../jobs/runner.js';
import { firstOf, formatBytes, plural } from '../system/figures.js';
import { withTemporaryFolder } from '../system/temporary-folder.js';
import type { Terminal } from '../system/terminal.js';
import { UsageError } from '../system/usage-error.js';
import { FileSelection, type Selected } from './selection.js';
import type { AppNames } from './app-names.js';
import { strayNames } from '../site/stray-names.js';

export interface AppPack extends PackName, Pick<Packed, 'hasScenes'> {
  /** Gzipped, for a host that compresses nothing. */
  bytes: Uint8Array;
  /** The types of its entries. */
  types: Set<string>;
  /** The files that it stores as they are. */
  rawPaths: string[];
}

interface App {
  folders: readonly BundleFolder[];
  names: readonly AppNames[];
  /** The app's files outside its bundles. */
  loosePaths: readonly string[];
  options: BuildOptions;
  terminal: Terminal;
  /** What is already known to be wrong. */
  findings?: readonly Finding[];
}

/** Checks and packs what an app needs of its bundles, and says what it leaves out. */
export async function packForApp({
  folders,
  names,
  loosePaths,
  options,
  terminal,
  findings = [],
}: App): Promise<{ packs: AppPack[] }> {
  const { progress } = terminal;
  const selection = await FileSelection.of(folders, names, options.external, (name) =>
    progress(`${name}: indexing`),
  );
  const found = [
    ...findings,
    ...selection.findings,
    ...strayNames(names, selection.bundles, loosePaths, 'error'),
    ...(await checkKept(selection, options.external, terminal)),
  ];
  if (found.length > 0) printFindings(terminal, found);
  const errors = found.filter(({ severity }) => severity === 'error');
  if (errors.length > 0)
    throw new UsageError(
      `Nothing was built, because of ${plural(errors.length, 'error')}. ${errors[0].file}: ${errors[0].message}`,
    );

  const packs: AppPack[] = [];
  await withRunner(options, async (runner) => {
    for (const selected of selection.bundles) {
      const { folder, index, settings, kept } = selected;
      const packing = { runner, settings, progress, pruning: { index, kept } };
      for await (const packed of packVariants(folder, { ...options, gzip: true }, packing)) {
        const { name, bytes, report, entries, hasScenes } = packed;
        const raw = entries.filter(({ id, type }) => kept.has(id) && !wasBaked(type) && !reencodedAs(type));
        const types = new Set(entries.map(({ type }) => type));
        packs.push({ ...name, bytes, hasScenes, types, rawPaths: raw.map(({ id }) => id) });
        const label = name.variant ? `${name.fileName} (${name.variant})` : name.fileName;
        const count = `${kept.size} of ${plural(index.paths.length, 'file')}`;
        terminal.print(`${label}: ${count}, ${formatBytes(bytes.length)}`);
        if (report) printReport(terminal, report);
      }
      printLeftOut(terminal, selected);
    }
  });
  return { packs };
}

/** Checks a copy of just the files that are kept: the others may be many, and may be broken, and it does not matter. */
async function checkKept(
  { bundles, readByLibrary }: FileSelection,
  external: readonly string[] | undefined,
  terminal: Terminal,
): Promise<Finding[]> {
  if (bundles.length === 0) return [];
  return withTemporaryFolder(async (copy) => {
    for (const { folder, kept } of bundles) {
      checkFileLimits(folder, [...kept]);
      mkdirSync(join(copy, folder.name));
      for (const path of [INDEX_FILE, ...kept].filter((one) => existsSync(folder.locate(one))))
        cpSync(folder.locate(path), join(copy, folder.name, path), { dereference: true });
    }
    const roots = bundles.map(({ folder }) => join(copy, folder.name));
    const findings = await check(roots, terminal, { external, loaded: readByLibrary });
    return findings.filter(({ code }) => code !== 'STALE_INDEX' && code !== 'UNUSED');
  });
}

function printLeftOut(terminal: Terminal, { folder, index, settings, kept }: Selected): void {
  const groups = new Map<string, string[]>();
  for (const path of index.paths.filter((one) => !kept.has(one))) {
    const why = settings.isExcluded(folder.locate(path))
      ? 'excluded by the settings'
      : 'not named by the app';
    const heading = `left out of ${joinPath(folder.name, folderOf(path))}, ${why}`;
    const group = groups.get(heading) ?? [];
    group.push(path);
    groups.set(heading, group);
  }
  for (const [heading, paths] of groups) {
    const size = formatBytes(paths.reduce((sum, path) => sum + folder.sizeOf(path), 0));
    terminal.print(`  ${heading}: ${firstOf(paths.map(fileName), 4)} (${size})`);
  }
  if (groups.size > 0)
    terminal.print(
      '  To ship a file whose name the app builds at run time, list it under "keep" in three-bundles.json.',
    );
}
