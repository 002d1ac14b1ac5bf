import { PART_TYPES } from '../../lib/formats/scene/layout.js';
import { fileName, folderOf } from '../../lib/names/paths.js';
import { isPage, type AppFolder } from './app-folder.js';
import type { AppNames } from '../build/app-names.js';
import type { AppPack } from '../build/build.js';

/** The library's chunks that these packs need, which it could ask for only once a pack has begun to arrive. */
export const decoderChunks = (packs: readonly AppPack[]): string[] => [
  ...(packs.some(({ types }) => types.has(PART_TYPES.mesh)) ? ['dense-meshes'] : []),
  ...(packs.some(({ hasScenes }) => hasScenes) ? ['baked-scenes', 'hierarchies'] : []),
];

/** The packs of the bundles that a page's code names. `namesByFile` is what `app.names()` gives. */
export function packsUsedBy(
  page: string,
  app: AppFolder,
  namesByFile: ReadonlyMap<string, AppNames[]>,
  packs: readonly AppPack[],
): AppPack[] {
  const names = filesOfPage(app, page).flatMap((path) => namesByFile.get(path) ?? []);
  const opened = names.flatMap((one) => one.opened);
  const segments = names.flatMap(({ references }) => references).flatMap(({ ref }) => ref.split(/[!/]/));
  return packs.filter(({ bundle }) => opened.includes(bundle) || segments.includes(bundle));
}

/** Which variant a visitor gets is known only at run time, so a bundle that has any is not preloaded. */
export const packsToPreload = (packs: readonly AppPack[]): AppPack[] =>
  packs.filter(({ bundle }) => !packs.some((other) => other.bundle === bundle && other.variant));

/** Those of a site's files that are chunks of the library which these packs will need. */
export function chunksToPreload(packs: readonly AppPack[], paths: ReadonlySet<string>): string[] {
  const wanted = decoderChunks(packs);
  const isInLibrary = (path: string): boolean => paths.has(`${folderOf(folderOf(path))}/mesh.js`);
  return [...paths].filter(
    (path) => isInLibrary(path) && wanted.some((chunk) => path.includes(`/chunks/${chunk}-`)),
  );
}

/** A page, and the code that it seems to run: each file whose name stands in it, or in such a file. */
function filesOfPage(app: AppFolder, page: string): string[] {
  const code = app.sources().filter((path) => !isPage(path));
  const found = new Set([page]);
  for (const path of found) {
    const words = new Set(app.text(path).match(/[\w-]+(?=(\.m?js)?['"`])/g));
    for (const other of code) if (words.has(fileName(other).replace(/\.\w+$/, ''))) found.add(other);
  }
  return [...found];
}
