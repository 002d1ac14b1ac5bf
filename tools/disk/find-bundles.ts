import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { isPieceName } from '../../lib/formats/pack/pieces.js';
import { UsageError } from '../system/terminal.js';
import { packsOfBuild, withoutEarlier } from './built-folder.js';
import { BundleFolder } from './folder.js';
import { isClutter, isWithin, listFolder, realPathOf, type Access } from './listing.js';

/** Many folders have an index.js. A bundle's defines an object with a revision, and has no function in it. */
function isBundleFolder(folder: string): boolean {
  if (folder.endsWith('.bundle')) return statSync(folder, { throwIfNoEntry: false })?.isDirectory() ?? false;
  const index = join(folder, INDEX_FILE);
  try {
    return (
      statSync(index).isFile() &&
      /define\s*\(\s*\[\s*\]\s*,\s*\{[^]*"revision"\s*:\s*\d/.test(readFileSync(index, 'utf8'))
    );
  } catch {
    return false;
  }
}

const isPackName = (name: string): boolean => /^[^.].*\.(prwb|bndl)$/is.test(name);

/** The bundle folders at or under a folder, and the packs outside them. */
function search(start: string, access?: Access): { bundles: string[]; packs: string[] } {
  const bundles: string[] = [];
  const packs: string[] = [];
  const walk = (folder: string, ancestors: readonly string[]): void => {
    const real = realPathOf(folder);
    // A link may lead back to a folder that holds it.
    if (ancestors.some((ancestor) => isWithin(real, ancestor))) return;
    if (isBundleFolder(folder)) return void bundles.push(folder);
    const entries = listFolder(folder, access, (name) => isPackName(name) || !isClutter(name));
    for (const { name, path, type } of entries) {
      if (type === 'folder' && !isClutter(name)) walk(path, [...ancestors, real]);
      else if (type === 'file' && isPackName(name) && !isPieceName(name)) packs.push(path);
      else if (type === 'broken link' && name.endsWith('.bundle'))
        access?.warn?.(`${path} is a link to nothing, so it is skipped.`);
    }
  };
  walk(start, []);
  return { bundles: bundles.sort(), packs: packs.sort() };
}

export const findBundles = (folder: string, access?: Access): string[] => search(folder, access).bundles;

/** Not those that a build keeps only for the pages of its earlier deployments. */
export const findPacks = (folder: string, access?: Access): string[] =>
  withoutEarlier(search(folder, access).packs);

/** The absolute paths that a command's arguments mean. Each is a pack, a bundle, or a folder that holds bundles. */
export function resolveTargets(names: readonly string[], access?: Access): string[] {
  const targets = names.flatMap((name) => {
    const path = resolve(name);
    if (!existsSync(path)) throw new UsageError(`${name} does not exist.`);
    const found = statSync(path).isDirectory() ? findBundles(path, access) : [];
    return found.length > 0 ? found : path;
  });
  // Links can lead to one bundle by several ways. The way with no link in it is preferred.
  const distinct = new Map<string, string>();
  for (const target of targets) {
    const real = realPathOf(target);
    const key = join(real, basename(target));
    if (!distinct.has(key) || real === target) distinct.set(key, target);
  }
  return [...distinct.values()];
}

/** Likewise, but a build's folder means its packs. */
export const resolveWithBuilds = (names: readonly string[], access?: Access): string[] =>
  resolveTargets(names, access).flatMap((target) => packsOfBuild(target) ?? target);

/** Likewise, for a command that takes no pack. */
export const resolveFolders = (names: readonly string[], access?: Access): BundleFolder[] =>
  resolveTargets(names, access).map((target) => new BundleFolder(target, access));

/** Whether an app gets its bundles through our Vite plugin, so that only Vite can serve or build it. */
export const isViteApp = (folder: string): boolean =>
  listFolder(folder).some(
    ({ name, path, type }) =>
      type === 'file' &&
      /^vite\.config\.\w+$/.test(name) &&
      readFileSync(path, 'utf8').includes('three-bundles/vite'),
  );

/** A name that two of the folders have, if there is one. */
export const sharedName = (folders: readonly BundleFolder[]): string | undefined =>
  folders.map(({ name }) => name).find((name, at, names) => names.indexOf(name) < at);

/** A build knows a bundle by its name alone. */
export function refuseSharedNames(folders: readonly BundleFolder[]): void {
  const name = sharedName(folders);
  if (name !== undefined) throw new UsageError(`Two bundles are called ${name}. Build them apart.`);
}
