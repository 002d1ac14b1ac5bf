import { isMissing } from '../base/error.js';
import type { Graph, GraphNode, NodeId } from '../graph/graph.js';
import { Catalog } from '../names/catalog.js';
import { isPack, type Source } from '../sources/source.js';
import { nameAt, type Addresses } from './addresses.js';
import type { Bundle } from './place.js';

const OPEN_BUNDLE = 'open bundle';

export const bundleId = (address: string): NodeId => ({ role: OPEN_BUNDLE, url: address });

/** Opens the folder or pack at an address, for as long as `node` lives. */
export type OpenSource = (address: string, node: GraphNode) => Promise<Source>;

export function bundleOf(address: string, source: Source, node: GraphNode): Bundle {
  const { index } = source;
  const name = nameAt(address);
  if (isPack(source)) node.backgroundWork = () => source.root.whole;
  return {
    address,
    name,
    index,
    source,
    node,
    catalog: new Catalog(name, index.files.keys(), index.leftOut),
  };
}

/** Opens bundles, each once for as long as anything holds it. */
export class Bundles {
  constructor(
    private readonly graph: Graph,
    private readonly addresses: Addresses,
    private readonly openSource: OpenSource,
  ) {}

  /** The first of these bundles that is open. */
  peek(addresses: readonly string[]): Bundle | undefined {
    for (const address of addresses) {
      const bundle = this.graph.find(bundleId(address))?.value as Bundle | undefined;
      if (bundle) return bundle;
    }
    return undefined;
  }

  /** The first of these bundles that exists. `holder` keeps it open. */
  async open(holder: GraphNode, addresses: readonly string[]): Promise<Bundle> {
    let firstError: unknown;
    for (const address of addresses) {
      try {
        return await holder.need(bundleId(address), async (node) =>
          bundleOf(address, await this.openSource(address, node), node),
        );
      } catch (error) {
        if (!isMissing(error)) throw error;
        firstError ??= error;
      }
    }
    throw firstError;
  }

  /** Opens a bundle as `bundle!` does, so that its plain name leads to it. With `early`, it does so at once. */
  async openAndName(holder: GraphNode, candidates: readonly string[], early: boolean): Promise<Bundle> {
    const { addresses } = this;
    const [first] = candidates;
    if (early) addresses.claim(first);
    let bundle;
    try {
      bundle = await this.open(holder, candidates);
    } finally {
      if (bundle?.address !== first && !this.peek([first])) addresses.disclaim(first);
    }
    addresses.claim(bundle.address, bundle.name);
    // A pack may have been renamed, while references to it still use the name of its folder.
    if (isPack(bundle.source) && bundle.index.name) addresses.claim(bundle.address, bundle.index.name);
    return bundle;
  }

  /** Those that are open. */
  all(): Bundle[] {
    const nodes = this.graph.all().filter(({ id }) => id?.role === OPEN_BUNDLE);
    return nodes.flatMap(({ value }) => (value as Bundle | undefined) ?? []);
  }
}
