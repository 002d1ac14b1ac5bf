import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { UsageError } from '../system/usage-error.js';
import { BundleFolder, isClutter } from './folder.js';

/** Many folders have an index.js. A bundle's defines an object with a revision, and has no function in it. */
function isBundleFolder(folder: string): boolean {
  if (folder.endsWith('.bundle')) return statSync(folder, { throwIfNoEntry: false })?.isDirectory() ?? false;
  const index = join(folder, INDEX_FILE);
  return (
    existsSync(index) &&
    statSync(index).isFile() &&
    /define\s*\(\s*\[\s*\]\s*,\s*\{[^]*"revision"\s*:\s*\d/.test(readFileSync(index, 'utf8'))
  );
}

/** The bundle folders at or under a folder. */
export function findBundles(folder: string): string[] {
  if (isBundleFolder(folder)) return [folder];
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !isClutter(entry.name))
    .flatMap(({ name }) => findBundles(join(folder, name)))
    .sort();
}

/** The packs under a folder, outside its bundles. Links and hidden files are passed over. */
export function findPacks(folder: string): string[] {
  if (isBundleFolder(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return isClutter(entry.name) ? [] : findPacks(path);
      return entry.isFile() && /^[^.].*\.(prwb|bndl)$/i.test(entry.name) ? path : [];
    })
    .sort();
}

/** The absolute paths that a command's arguments mean. Each is a pack, a bundle, or a folder that holds bundles. */
export function resolveTargets(names: readonly string[]): string[] {
  const targets = names.flatMap((name) => {
    const path = resolve(name);
    if (!existsSync(path)) throw new UsageError(`${name} does not exist.`);
    const found = statSync(path).isDirectory() ? findBundles(path) : [];
    return found.length > 0 ? found : path;
  });
  return [...new Set(targets)];
}

/** Likewise, for a command that takes no pack. */
export const resolveFolders = (names: readonly string[]): BundleFolder[] =>
  resolveTargets(names).map((target) => new BundleFolder(target));
