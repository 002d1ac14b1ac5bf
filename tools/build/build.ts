import { cpSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { ignore } from '../../lib/base/error.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { readEntries } from '../../lib/formats/pack/entries.js';
import { PIECES_FOLDER } from '../../lib/formats/pack/pieces.js';
import { fileName, folderOf, joinPath, extensionOf } from '../../lib/names/paths.js';
import { check, printFindings } from '../analysis/check.js';
import type { Finding } from '../analysis/report.js';
import { refuseSharedNames } from '../disk/find-bundles.js';
import type { BundleFolder } from '../disk/folder.js';
import { checkFileLimits } from '../disk/limits.js';
import { withRunner, type Runner } from '../jobs/runner.js';
import { forAll } from '../pack/draft.js';
import { packFolder, type PackOptions } from '../pack/packer.js';
import { printReport } from '../pack/report.js';
import { readSettings } from '../settings/settings.js';
import { withTemporaryFolder } from '../system/safe-files.js';
import { UsageError, type Terminal, type OnStep } from '../system/terminal.js';
import { firstOf, formatBytes, plural } from '../system/text.js';
import { compressPack } from './compress-pack.js';
import { hashedName, type BuiltFile, type BuiltPack, type Manifest } from './manifest.js';
import { Selection, type App, type Selected } from './selection.js';

/** The most that Cloudflare Pages takes. */
const MOST_FILE_BYTES = 25 * 2 ** 20;

export interface BuildOptions extends PackOptions {
  cache?: boolean;
  external?: readonly string[];
}

/**
 * What `build`, `build --site` and the Vite plugin all do: select, check and pack. With an app, the packs hold only what
 * it needs. Nothing is written.
 */
export async function build(
  folders: readonly BundleFolder[],
  app: App | undefined,
  options: BuildOptions,
  terminal: Terminal,
): Promise<Manifest> {
  const { external } = options;
  const optimize = options.optimize || options.stream;
  const { progress } = terminal;
  refuseSharedNames(folders);
  const selection =
    app && (await Selection.of(folders, app, { external, progress, optimize, unlikely: 'error' }));

  const roots = folders.map(({ root }) => root);
  const findings = selection
    ? [...selection.findings, ...(await checkKept(selection, external, terminal))]
    : await check(roots, terminal, { external });
  if (findings.length > 0) printFindings(terminal, findings);
  const errors = findings.filter(({ severity }) => severity === 'error');
  if (errors.length > 0)
    throw new UsageError(
      `Nothing was built, because of ${plural(errors.length, 'error')}. ${errors[0].file}: ${errors[0].message}`,
    );

  const packs: BuiltPack[] = [];
  await withRunner(options, async (runner) => {
    for (const folder of [...folders].sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const selected = selection?.bundles.find((bundle) => bundle.folder === folder);
      packs.push(...(await packBundle(folder, selected, options, runner, terminal)));
      if (selected) printSelection(terminal, selected);
    }
  });
  return { packs, leavesBundles: selection?.leavesBundles ?? true };
}

/** Checks a copy of just the files that are kept: the others may be many, and may be broken, and it does not matter. */
async function checkKept(
  { bundles, readByLibrary }: Selection,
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

/** A folder's pack, and then, for an optimised build, one for each of the settings' variants. */
async function packBundle(
  folder: BundleFolder,
  selected: Selected | undefined,
  options: BuildOptions,
  runner: Runner,
  terminal: Terminal,
): Promise<BuiltPack[]> {
  const { progress } = terminal;
  const settings = selected?.settings ?? (await readSettings(folder.root));
  const packing = { runner, settings, progress, pruning: selected };
  const withCopies = async (file: BuiltFile, onStep: OnStep): Promise<BuiltFile> => {
    const { name, bytes } = file;
    if (options.gzip || !name.endsWith('.prwb')) return file;
    const copies = await runner.remember('compress a pack', bytes, () => compressPack(bytes, onStep));
    // A piece with one image in it gains nothing.
    return name.startsWith(PIECES_FOLDER) && copies.brotli.length > 0.98 * bytes.length
      ? file
      : { ...file, copies };
  };
  const packs: BuiltPack[] = [];
  for (const variant of [undefined, ...(options.optimize ? settings.variants : [])]) {
    const { bytes, pieces, report, entries, hasScenes, hasNodes } = await packFolder(
      folder,
      { ...options, variant },
      packing,
    );
    const unbaked = [...readEntries(entries).files].filter(
      ([id, { isBaked }]) => !isBaked && id !== INDEX_FILE,
    );
    const compressing = (): OnStep => progress(`${folder.name}: compressing`);
    const files = [
      await withCopies({ name: hashedName(`${folder.name}.prwb`, bytes), bytes }, compressing()),
      ...(await forAll(pieces, compressing(), (piece) => withCopies(piece, ignore))),
    ];
    for (const {
      bytes: { length },
      ids,
    } of pieces)
      if (length > MOST_FILE_BYTES)
        terminal.note(
          `${folder.name}/${ids[0]} takes ${formatBytes(length)}, and some hosts refuse a file of over 25 MiB.`,
        );
    const pack = {
      bundle: folder.name,
      variant,
      files,
      namedBy: selected?.namedBy ?? new Set<string>(),
      hasScenes,
      hasNodes,
      types: new Set(entries.map(({ type }) => type)),
      formats: new Set(unbaked.map(([id, { reencodedAs }]) => reencodedAs ?? extensionOf(id))),
    };
    packs.push(pack);
    printPack(terminal, pack, selected);
    if (report) printReport(terminal, report);
  }
  return packs;
}

function printPack(terminal: Terminal, { files, variant }: BuiltPack, selected?: Selected): void {
  const total = (sizeOf: (file: BuiltFile) => number): string =>
    formatBytes(files.reduce((sum, file) => sum + sizeOf(file), 0));
  const figures = [
    selected && `${selected.kept.size} of ${plural(selected.index.paths.length, 'file')}`,
    files.length > 1 && plural(files.length - 1, 'piece'),
    total(({ bytes }) => bytes.length),
    files[0].copies && `${total(({ bytes, copies }) => (copies?.brotli ?? bytes).length)} with brotli`,
  ];
  terminal.print(`${files[0].name}${variant ? ` (${variant})` : ''}: ${figures.filter(Boolean).join(', ')}`);
}

function printSelection(terminal: Terminal, { folder, index, settings, kept, doubt }: Selected): void {
  if (doubt)
    terminal.print(
      `  kept every resource of ${folder.name}, because ${doubt.file}:${doubt.line} may build a name in it from ${doubt.text}`,
    );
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
      '  To ship a file whose name the app gets from elsewhere, list it under "keep" in three-bundles.json.',
    );
}
