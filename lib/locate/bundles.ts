import { isMissing } from '../base/error.js';
import { ignore, type Graph, type Node } from '../graph/graph.js';
import { bundlesUrl, type Host } from '../load/host.js';
import { lazy } from '../base/lazy.js';
import { Catalog } from '../names/catalog.js';
import { decodePath, encodePath, fileName, isRelative, isUrl } from '../names/paths.js';
import { bundleName, hasContentHash, isPackAddress, looksLikeBundle } from '../names/reference.js';
import { placeAt, type Bundle } from './place.js';
import type { Meter } from '../sources/progress.js';
import { openFolder } from '../sources/folder.js';
import type { Network } from '../sources/network.js';
import { openPack } from '../sources/pack.js';

/** Only folders need it. It downloads beside the first index. */
export const planner = lazy(() => import('../load/planner.js'));

const keyOf = (address: string): string => `index ${address}`;

/** Knows which names are bundles and where each is, and opens them. */
export class Bundles {
  /** The addresses that `bundle!` has given to names. */
  private readonly opened = new Map<string, string>();
  /** Folders for which `bundle!` has opened a pack. */
  private readonly packedTwins = new Map<string, string>();

  constructor(
    private readonly host: Host,
    private readonly network: Network,
    private readonly graph: Graph,
    private readonly meter: Meter,
  ) {}

  isName(segment: string, from?: Bundle): boolean {
    return (
      looksLikeBundle(segment) ||
      this.opened.has(segment) ||
      this.configured(segment) !== undefined ||
      listedAs(segment, from) !== undefined
    );
  }

  /** The addresses that a bundle's name can stand for, to be tried in order. */
  addressesOf(name: string, from?: Bundle, openedFirst = true): string[] {
    const configured = this.configured(name);
    if (configured !== undefined) return [this.addressAt(new URL(configured, bundlesUrl(this.host)).href)];
    const path = listedAs(name, from) ?? name;
    const urlFrom = (base: string): string =>
      new URL(isUrl(path) ? path : `./${encodePath(path)}`, base).href;
    const opened = this.opened.get(name);
    const found = [];
    if (from && isRelative(path)) found.push(urlFrom(from.address.replace(/\/?$/, '/')));
    else found.push(this.host.relocate?.(path) ?? urlFrom(bundlesUrl(this.host)));
    if (from && !isRelative(path)) {
      const sibling = urlFrom(from.address.replace(/\/$/, ''));
      found.push(sibling, ...(from.source.pack && !isPackAddress(sibling) ? [`${sibling}.prwb`] : []));
    }
    const addresses = found.map((url) => this.addressAt(url));
    if (opened) addresses.splice(openedFirst ? 0 : 1, 0, opened);
    return [...new Set(addresses)];
  }

  /** The folder at this URL, or the pack that stands in for it. */
  addressAt(url: string): string {
    const [location] = url.split('?');
    if (isPackAddress(location)) return placeAt(url).url;
    const folder = placeAt(location).url.replace(/\/?$/, '/');
    const { packed } = this.host.options();
    const name = nameAt(folder);
    const built = this.configured(name) ?? '';
    // `build` writes one pack for each name, which must answer however the app spells that folder.
    if (hasContentHash(built)) return new URL(built, bundlesUrl(this.host)).href;
    const usesPack =
      packed === true ||
      (Array.isArray(packed) && packed.some((listed: string) => fileName(listed) === name));
    return usesPack ? `${folder.slice(0, -1)}.prwb` : (this.packedTwins.get(folder) ?? folder);
  }

  /** The folder that `bundle!` has opened and that this URL lies in, if any. */
  openedAround(url: string): string | undefined {
    for (const address of this.opened.values())
      if (address.endsWith('/') && url.startsWith(address)) return address;
    return undefined;
  }

  /** From now on, the bundle's plain name leads to this address, unless it leads to one that is in use. */
  claim(address: string, name = nameAt(address)): void {
    const current = this.opened.get(name);
    if (current === undefined || !this.graph.nodes.has(keyOf(current))) this.opened.set(name, address);
    if (address.endsWith('/')) return;
    const folder = new URL(`./${encodePath(name)}/`, address).href;
    if (!this.graph.nodes.has(keyOf(folder))) this.packedTwins.set(folder, address);
  }

  disclaim(address: string): void {
    for (const names of [this.opened, this.packedTwins]) {
      for (const [name, claimed] of names) if (claimed === address) names.delete(name);
    }
  }

  /** The first of these bundles that is open. */
  peek(addresses: readonly string[]): Bundle | undefined {
    for (const address of addresses) {
      const bundle = this.graph.nodes.get(keyOf(address))?.value as Bundle | undefined;
      if (bundle) return bundle;
    }
    return undefined;
  }

  /** The first of these bundles that exists. `holder` keeps it open. */
  async open(holder: Node, addresses: readonly string[]): Promise<Bundle> {
    let firstError: unknown;
    for (const address of addresses) {
      try {
        return await holder.need(keyOf(address), (node) => this.read(node, address));
      } catch (error) {
        if (!isMissing(error)) throw error;
        firstError ??= error;
      }
    }
    throw firstError;
  }

  private async read(node: Node, address: string): Promise<Bundle> {
    let source;
    if (address.endsWith('/')) {
      planner().catch(ignore);
      source = await openFolder(this.network, address, node.signal);
    } else {
      const transfer = node.download(this.meter);
      source = await openPack(this.network, address, {
        signal: node.signal,
        transfer,
        background: () => node.background,
      });
      node.remainder = source.pack?.whole.then(() => (node.remainder = undefined));
      node.remainder?.catch(ignore);
    }
    const { index } = source;
    const name = nameAt(address);
    return { address, name, index, source, node, catalog: new Catalog(name, index.files.keys()) };
  }

  private configured(name: string): string | undefined {
    const { bundles } = this.host.options();
    return bundles && Object.hasOwn(bundles, name) ? bundles[name] : undefined;
  }
}

const nameAt = (address: string): string => bundleName(decodePath(address.split('?')[0]));

const listedAs = (name: string, from?: Bundle): string | undefined =>
  from?.index.bundles.find((listed) => bundleName(listed) === name);
