import { candidates, companionPath, type Match } from '../names/catalog.js';
import { extensionOf, folderOf, isRelative, joinPath, withoutQuery } from '../names/paths.js';
import { materialPath } from '../names/reference.js';
import { placeIn, type Bundle, type Located, type Place, type Referrer } from './place.js';
import type { BundleRoute, Router } from './router.js';

// Which of an open bundle's files a name means. A load and the tools' index both ask here.

const matched = (bundle: Bundle, { path, guessed }: Match): Located => ({
  ...placeIn(bundle, path),
  guessed,
});

/** The paths that a route can mean in a bundle, likeliest first. */
export function wantedPaths(
  bundle: Bundle,
  kind: string,
  { path, folder, exact }: BundleRoute,
  referrer: Referrer,
): string[] {
  const wanted = [...new Set([...(exact ? [path] : []), ...candidates(kind, path, folder)])];
  // `geometry!./ship.json` in mesh/ship.json cannot mean that file itself.
  const excludesItself =
    typeof referrer === 'object' && referrer.bundle === bundle && !referrer.path.startsWith(`${kind}/`);
  return excludesItself ? wanted.filter((candidate) => candidate !== referrer.path) : wanted;
}

export function matchResource(
  bundle: Bundle,
  kind: string,
  route: BundleRoute,
  referrer: Referrer,
): Located | undefined {
  // The 2015 tool kept some objects in scene/.
  const scene = kind === 'object' ? [joinPath('scene', route.path)] : [];
  const match = bundle.catalog.findResource(route.path, [
    ...wantedPaths(bundle, kind, route, referrer),
    ...scene,
  ]);
  return match && matched(bundle, match);
}

/** The file that a model names by a path of its own format, if the index has it. */
export function matchCompanion(written: string, { bundle, path }: Place): Located | undefined {
  const { wanted, foreign } = companionPath(written, folderOf(path));
  const match =
    bundle?.catalog.findCompanion(wanted) ??
    (withoutQuery(wanted) === wanted ? undefined : bundle?.catalog.findCompanion(withoutQuery(wanted)));
  return bundle && match && matched(bundle, { path: match.path, guessed: match.guessed || foreign });
}

/** The file name of a module's id. */
export const modulePath = (id: string): string => id.replace(/(\.js)?$/, '.js');

/** The module that lies where a relative id says, which wins over any of that name in js/. */
export function matchModule(id: string, { bundle, path }: Place): Place | undefined {
  const wanted = joinPath(folderOf(path), modulePath(id));
  return isRelative(id) && bundle?.catalog.has(wanted) ? placeIn(bundle, wanted) : undefined;
}

/** `usemtl steel` is `material!./steel.json` where there is such a file. Gives that reference, if so. */
export function materialReference(router: Router, name: string, from: Place): string | undefined {
  const path = materialPath(name);
  if (from.bundle && !/[/\\]/.test(path) && !from.bundle.catalog.mayHave(path)) return undefined;
  if (router.namesBundle(path, from.bundle)) return `material!${path}`;
  const ref = `material!./${path}`;
  // With no index, only a request could tell, so the name has to say that it is a file's.
  if (!from.bundle) return extensionOf(name) === 'json' ? ref : undefined;
  const route = router.route(`./${path}`, from);
  const found = 'url' in route ? undefined : matchResource(from.bundle, 'material', route, from);
  // A JSON file in the folder of a kind that reads JSON is of that kind.
  return found && !/^(geometry|mesh|object|texture)\//.test(found.path) ? ref : undefined;
}
