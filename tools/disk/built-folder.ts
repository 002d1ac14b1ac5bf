import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isPieceName } from '../../lib/formats/pack/pieces.js';
import { decodePath, isInsidePath } from '../../lib/names/paths.js';
import { hasContentHash } from '../../lib/names/reference.js';

// What a folder that a build has written tells of itself.

/** The list of a site's files. */
export const SITE_LIST = '.three-bundles-site';
/** That of any other build. */
export const PACKS_LIST = '.three-bundles-packs';

/** A list has the paths of each deployment, the newest first, with a blank line after each. */
export function readDeployments(list: string): string[][] {
  const blocks = existsSync(list) ? readFileSync(list, 'utf8').split(/\r?\n\r?\n/) : [];
  return blocks.map((block) => block.split(/\r?\n/).map(decodePath).filter(isInsidePath));
}

const deploymentsIn = (folder: string): string[][] =>
  [SITE_LIST, PACKS_LIST]
    .flatMap((name) => readDeployments(join(folder, name)))
    .map((paths) => paths.map((path) => join(folder, path)));

/** A site has its packs one folder below its list. */
export function withoutEarlier(packs: readonly string[]): string[] {
  const folders = new Set(packs.flatMap((file) => [dirname(file), dirname(dirname(file))]));
  const earlier = new Set([...folders].flatMap((folder) => deploymentsIn(folder).slice(1).flat()));
  return packs.filter((file) => !earlier.has(file));
}

const isRoot = (file: string): boolean => hasContentHash(basename(file)) && !isPieceName(basename(file));

/** The roots and whole packs of the newest deployment. Nothing if this is not a build's folder. */
export function packsOfBuild(folder: string): string[] | undefined {
  if (folder.endsWith('.bundle') || !statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    return undefined;
  const [listed] = deploymentsIn(folder);
  const files =
    listed ??
    readdirSync(folder)
      .sort()
      .map((name) => join(folder, name));
  const roots = withoutEarlier(files.filter(isRoot));
  return roots.length > 0 ? roots : undefined;
}
