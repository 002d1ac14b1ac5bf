import { BundleError, ignore } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { readIndex } from '../../lib/formats/bundle-index.js';
import { Graph } from '../../lib/graph/graph.js';
import { Addresses, nameAt, type NameHost } from '../../lib/locate/addresses.js';
import { Bundles } from '../../lib/locate/bundles.js';
import { Locator } from '../../lib/locate/locator.js';
import { materialReference } from '../../lib/locate/matching.js';
import { placeIn, type Place, type Referrer } from '../../lib/locate/place.js';
import { Router } from '../../lib/locate/router.js';
import { encodePath } from '../../lib/names/paths.js';
import { parseReference } from '../../lib/names/reference.js';
import { FolderSource } from '../../lib/sources/folder.js';
import { unlessFaulty } from '../disk/bundle-names.js';
import type { FreshIndex } from '../disk/indexer.js';

/** Bundles as a built page sees them, each in a pack with a hashed name. The page's own locator follows names in them. */
export class BuiltBundles {
  private readonly graph = new Graph(ignore);
  private readonly root = this.graph.root();
  private readonly bundles: Bundles;
  private readonly router: Router;
  private readonly locator: Locator;

  constructor(private readonly indexes: ReadonlyMap<string, FreshIndex>) {
    const packs = [...indexes.keys()].map((name) => [name, `./${encodePath(name)}.000000000000.prwb`]);
    const options = { bundles: Object.fromEntries(packs) as Record<string, string> };
    // No request is ever made to this.
    const host: NameHost = { options: () => options, baseUrl: () => 'file:///site/' };
    const addresses = new Addresses(host, () => true);
    this.bundles = new Bundles(this.graph, addresses, async (address) => {
      const index = indexes.get(nameAt(address));
      if (!index) throw new BundleError('NOT_FOUND', 'is in none of the bundles.', { missing: true });
      return new FolderSource(`${address}/`, readIndex(index.json, { ...DEFAULT_LIMITS, entries: Infinity }));
    });
    this.router = new Router(host, addresses, (address) => indexes.has(nameAt(address)));
    this.locator = new Locator(this.router, this.bundles, { start: () => undefined, stop: ignore });
  }

  /** The place of a bundle itself. */
  open(name: string): Promise<Place> {
    return this.locate({ kind: 'bundle', path: name }, 'app');
  }

  /** Fails as the load would, but for a place outside the bundles, of which nothing is known. */
  locate(reference: { kind: string; path: string }, referrer: Referrer): Promise<Place> {
    return this.locator.locate(this.root, reference, referrer);
  }

  /** Where the names in a file lead, or for a bundle itself, what `bundle!` loads. `check` reports those that fail. */
  async needsOf(from: Place, withSpares: boolean): Promise<Place[]> {
    const { bundle, path } = from;
    if (!bundle) return [];
    const { root, locator } = this;
    const { index } = bundle;
    const mentions = this.indexes.get(bundle.name)?.mentions.get(path) ?? {};
    const { references = [], paths = [], spares = [], modules = [], materials = [] } = mentions;
    const refs = [
      ...(path === '' ? index.bundles.map((name) => `bundle!${name}`) : references),
      ...materials.map((name) => unlessFaulty(() => materialReference(this.router, name, from))),
    ];
    const needs = [
      ...refs.flatMap((ref) => parseReference(ref) ?? []).map((reference) => this.locate(reference, from)),
      ...paths
        .filter((written) => withSpares || !spares.includes(written))
        .map((written) => locator.locateCompanion(root, written, from)),
      ...modules.map((id) => locator.locateModule(root, id, from)),
    ];
    const found = (await Promise.allSettled(needs)).flatMap((need) => ('value' in need ? need.value : []));
    const own = path === '' ? [...index.resources.map((resource) => resource.path), 'main.js'] : [];
    return [...found, ...own.filter((one) => index.files.has(one)).map((one) => placeIn(bundle, one))];
  }
}
