import { basename } from 'node:path';
import { isFileKind } from '../../lib/names/kinds.js';
import { didYouMean } from '../../lib/names/nearest.js';
import { fileName, isRelative } from '../../lib/names/paths.js';
import { looksLikeBundle, parseReference } from '../../lib/names/reference.js';
import type { Finding } from '../analysis/report.js';
import type { AppFolder } from './app-folder.js';
import type { AppNames } from '../build/app-names.js';

/** Whether a path goes through one of these bundles, or through what looks like another. */
export const isBundled = (path: string, bundleNames: readonly string[]): boolean =>
  path.split('/').some((name) => looksLikeBundle(name) || bundleNames.includes(name));

/** The relative names in an app's code that lead into no bundle, and to none of its own files. */
export function missingLooseFiles(
  { paths, bundles, root }: AppFolder,
  names: readonly AppNames[],
): Finding[] {
  const bundleNames = bundles.map((folder) => basename(folder));
  const files = new Set(paths.map(fileName));
  return names
    .flatMap(({ references }) => references)
    .flatMap(({ ref, file, line }): Finding | [] => {
      const { kind = '', path = '' } = parseReference(ref) ?? {};
      // What `./` counts from depends on the app's configuration, so any file of that name will do.
      if (!isFileKind(kind) || !isRelative(path) || isBundled(path, bundleNames) || files.has(fileName(path)))
        return [];
      const message = `${ref} was not found in ${basename(root)}.${didYouMean(fileName(path), files)}`;
      return { severity: 'error', code: 'NOT_FOUND', file, line, message };
    });
}
