import { isMissing, unlessMissing } from '../base/error.js';
import { lazy } from '../base/lazy.js';
import type { GraphNode } from '../graph/graph.js';
import { companionPath } from '../names/catalog.js';
import { fileName, folderOf, joinPath, leavesTop } from '../names/paths.js';
import { splitAtBundle, type Reference } from '../names/reference.js';
import type { Bundles } from './bundles.js';
import { matchCompanion, matchModule, matchResource, modulePath, wantedPaths } from './matching.js';
import { beside, placeAt, placeIn, type Bundle, type Located, type Place, type Referrer } from './place.js';
import type { Downloads } from './probing.js';
import type { Route, Router } from './router.js';

export const probing = lazy(() => import('./probing.js'));

/** Follows names to places, opening bundles and asking the host where it must. */
export class Locator {
  constructor(
    private readonly router: Router,
    private readonly bundles: Bundles,
    private readonly downloads: Downloads,
  ) {}

  /** `holder` keeps open any bundle that had to be read. The place of a bundle is its folder. */
  async locate(holder: GraphNode, { kind, path }: Reference, referrer: Referrer): Promise<Located> {
    if (kind === 'bundle') {
      const addresses = this.router.bundleAddresses(path, referrer);
      return placeIn(await this.bundles.openAndName(holder, addresses, typeof referrer === 'string'), '');
    }
    for (let route = this.router.route(path, referrer); ; route = route.otherwise) {
      if ('url' in route) return placeAt(route.url);
      try {
        const bundle = await this.bundles.open(holder, route.addresses);
        const listed = matchResource(bundle, kind, route, referrer);
        if (listed) return listed;
        const unlisted = [...wantedPaths(bundle, kind, route, referrer), ...inMeshFolder(kind, route.path)];
        return await this.probe(holder, bundle, unlisted, route.path);
      } catch (error) {
        if (!isMissing(error) || !route.otherwise) throw error;
      }
    }
  }

  /** Where a reference leads, as far as the bundles that are open can tell. */
  peek({ kind, path }: Reference, referrer: Referrer): Located | undefined {
    if (kind === 'bundle') {
      const bundle = this.bundles.peek(this.router.bundleAddresses(path, referrer));
      return bundle && placeIn(bundle, '');
    }
    let route: Route | undefined = this.router.route(path, referrer);
    for (; route && !('url' in route); route = route.otherwise) {
      const bundle = this.bundles.peek(route.addresses);
      const listed = bundle && matchResource(bundle, kind, route, referrer);
      if (listed) return listed;
    }
    return route && placeAt(route.url);
  }

  /** The file that an OBJ, MTL, Collada or glTF file means by a path, which may be another machine's. */
  async locateCompanion(holder: GraphNode, written: string, from: Place): Promise<Located> {
    if (/^(https?|data|blob):/i.test(written)) return placeAt(written);
    const { bundle } = from;
    // Most paths are just right, and a kit has hundreds.
    const plain = from.path.slice(0, from.path.lastIndexOf('/') + 1) + written;
    if (bundle?.catalog.has(plain)) return placeIn(bundle, plain);
    const { path, foreign, wanted } = companionPath(written, folderOf(from.path));
    if (bundle && leavesTop(wanted) && splitAtBundle(wanted)) {
      const reference = { kind: '', path: beside(from.url, path) };
      const outside = await this.locate(holder, reference, 'app').catch(unlessMissing);
      if (outside) return outside;
    }
    if (!bundle || foreign || leavesTop(wanted)) {
      const found = await (await probing()).outsideBundle(this.downloads, holder, written, from);
      if (found || !bundle) return found as Located;
    }
    const listed = matchCompanion(written, from);
    if (listed) return listed;
    const guesses = new Set([wanted, joinPath(folderOf(from.path), fileName(path))]);
    const place = await this.probe(
      holder,
      bundle,
      [...guesses].filter((guess) => !leavesTop(guess)),
      path,
    );
    return { ...place, guessed: foreign || place.path !== wanted };
  }

  /** The file of a module that a bundle's module needs, by a relative id or one that names a bundle. */
  async locateModule(holder: GraphNode, id: string, from: Place): Promise<Place> {
    return matchModule(id, from) ?? this.locate(holder, { kind: 'js', path: modulePath(id) }, from);
  }

  private async probe(
    holder: GraphNode,
    bundle: Bundle,
    wanted: readonly string[],
    written: string,
  ): Promise<Place> {
    return (await probing()).unlisted(this.downloads, holder, bundle, wanted, written);
  }
}

/** Of the other kinds' folders, only mesh/ is likely enough to be worth a request. */
const inMeshFolder = (kind: string, path: string): string[] =>
  /^(object|geometry)$/.test(kind) && !/\.json$|^\.\./i.test(path) ? [joinPath('mesh', path)] : [];
