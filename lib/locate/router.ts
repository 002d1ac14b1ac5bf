import { decodePath, folderOf, isRelative, isUrl, joinPath, leavesTop } from '../names/paths.js';
import { splitAtBundle, splitNormalizedName } from '../names/reference.js';
import type { Addresses, NameHost } from './addresses.js';
import { beside, placeIn, type Bundle, type Referrer } from './place.js';

/** Where to look for a file. Working this out needs no I/O. */
export type Route = { url: string } | BundleRoute;

export interface BundleRoute {
  addresses: readonly string[];
  path: string;
  /** The folder of the referring file, in the same bundle. */
  folder?: string;
  /** The path is a URL's, and so means that very file before any other. */
  exact?: boolean;
  /** Where the path leads if no bundle has it. */
  otherwise?: Route;
}

/** Reads a path by the rules of docs/bundles.md, and says where to look for it. */
export class Router {
  /** `isOpen` tells whether the index at an address has been read. */
  constructor(
    private readonly host: NameHost,
    private readonly addresses: Addresses,
    private readonly isOpen: (address: string) => boolean,
  ) {}

  /** The addresses that `bundle!path` can stand for. */
  bundleAddresses(written: string, referrer: Referrer): string[] {
    const { path, url } = this.absolute(written, referrer);
    if (url) return [this.addresses.addressAt(url)];
    const from = typeof referrer === 'object' ? referrer.bundle : undefined;
    return this.addresses.addressesOf(path.replace(/\/$/, ''), from, from !== undefined);
  }

  /** Whether a path starts in a bundle that it names. */
  namesBundle(path: string, from?: Bundle): boolean {
    return splitAtBundle(path, (segment) => this.addresses.isName(segment, from)) !== undefined;
  }

  route(written: string, referrer: Referrer): Route {
    const slashed = isUrl(written) ? written : written.replace(/\\/g, '/');
    if (referrer === 'module') {
      const { folder, path } = splitNormalizedName(slashed);
      const home = folder === undefined ? undefined : this.routeByUrl(`${this.plainUrl(folder)}/`, false);
      if (home && 'addresses' in home) {
        return {
          addresses: home.addresses,
          path,
          folder: home.path,
          otherwise: this.routeByUrl(this.absolute(slashed, referrer).url ?? '', false),
        };
      }
    }
    const from = typeof referrer === 'object' ? referrer : undefined;
    if (from?.bundle && isRelative(slashed)) {
      const folder = folderOf(from.path);
      const escapes = leavesTop(joinPath(folder, slashed));
      const reachesSibling = !escapes && leavesTop(joinPath('', slashed)) && splitAtBundle(slashed);
      const base = escapes ? from.url : reachesSibling && placeIn(from.bundle, '').url;
      const otherwise = base ? this.routeByUrl(beside(base, slashed), false) : undefined;
      return { addresses: [from.bundle.address], path: slashed, folder, otherwise };
    }
    const { path, url } = this.absolute(slashed, referrer);
    if (url) return this.routeByUrl(url, isUrl(path));
    const split = splitAtBundle(path, (segment) => this.addresses.isName(segment, from?.bundle));
    if (split) return { addresses: this.addresses.addressesOf(split.bundle, from?.bundle), path: split.rest };
    return this.routeByUrl(this.plainUrl(path), true);
  }

  /** A URL for a path that is one or is relative; else the path, after the app's aliases. */
  private absolute(written: string, referrer: Referrer): { path: string; url?: string } {
    const { folder, path } = referrer === 'module' ? splitNormalizedName(written) : { path: written };
    const base =
      typeof referrer === 'object' && /^(https?|file):/.test(referrer.url)
        ? referrer.url
        : this.host.baseUrl();
    if (isUrl(written)) return { path: written, url: new URL(written, base).href };
    if (folder !== undefined) return { path, url: beside(`${this.plainUrl(folder)}/`, path) };
    if (isRelative(path)) return { path, url: beside(base, path) };
    const alias = referrer === 'module' ? path : (this.host.alias?.(path) ?? path);
    return alias !== path && (isUrl(alias) || isRelative(alias))
      ? this.absolute(alias, 'module')
      : { path: alias };
  }

  private routeByUrl(url: string, exact: boolean): Route {
    if (/^(data|blob):|\?/.test(url)) return { url };
    const split = splitAtBundle(new URL(url).pathname);
    const folder =
      this.addresses.openedAround(url) ?? (split && url.slice(0, url.length - split.rest.length - 1));
    if (!folder) return { url };
    const path = decodePath(url.slice(folder.length).replace(/^\//, ''));
    const address = this.addresses.addressAt(folder);
    // A folder with no index is no bundle, whatever its name.
    return {
      addresses: [address],
      path,
      exact,
      otherwise: this.isOpen(address) ? undefined : { url },
    };
  }

  private plainUrl(path: string): string {
    return (this.host.relocate?.(path) ?? beside(this.host.baseUrl(), path)).replace(/\/$/, '');
  }
}
