import { PLUGIN_NAMES } from '../../lib/names/kinds.js';
import { nearest } from '../../lib/names/nearest.js';
import { fileName, isRelative, isUrl } from '../../lib/names/paths.js';
import { parseReference } from '../../lib/names/reference.js';
import type { Finding } from '../analysis/report.js';
import type { Selected } from '../build/selection.js';
import { isBundled } from './loose-names.js';
import type { AppNames } from '../build/app-names.js';

/** One slip away, because other plugins of RequireJS come within two, as `less` does of `mesh`. */
export const prefixMeantBy = (kind: string): string | undefined => nearest(kind, PLUGIN_NAMES, 1).at(0);

/**
 * The names that seem meant for a bundle's file and do not reach it: the prefix has a slip, or the bundle's name is
 * missing. `loosePaths` are the app's other files. Its configuration could make such a name right, so `check` only warns.
 */
export function strayNames(
  names: readonly AppNames[],
  bundles: readonly Selected[],
  loosePaths: readonly string[],
  severity: Finding['severity'],
): Finding[] {
  const looseFiles = new Set(loosePaths.map(fileName));
  const mayAddKinds = names.some(({ registered = [] }) => registered.length > 0);
  const bundleNames = bundles.map(({ folder }) => folder.name);

  function meant(ref: string): string | undefined {
    const { kind = '', path = '' } = parseReference(ref) ?? {};
    const isInBundle = isBundled(path, bundleNames);
    if (!PLUGIN_NAMES.includes(kind)) {
      const prefix = prefixMeantBy(kind);
      const isSlip = prefix && isInBundle && !mayAddKinds && !looseFiles.has(`${kind}.js`);
      return isSlip ? `${prefix}!${path}` : undefined;
    }
    if (isInBundle || isUrl(path) || isRelative(path) || looseFiles.has(fileName(path))) return undefined;
    const namesakes = bundles.flatMap(({ folder, index, kept }) =>
      index.paths
        .filter((one) => fileName(one) === fileName(path))
        .map((one) => ({ name: `${kind}!${folder.name}/${one}`, isKept: kept.has(one) })),
    );
    return namesakes.some(({ isKept }) => isKept) ? undefined : namesakes.at(0)?.name;
  }

  return names
    .flatMap(({ references }) => references)
    .flatMap(({ ref, file, line }) => {
      const name = meant(ref);
      const message = `${ref} leads to no file. Did you mean ${name}?`;
      return name ? { severity, code: 'NOT_FOUND', file, line, message } : [];
    });
}
