import { BundleError } from '../base/error.js';
import { decodePath, encodePath, fileName, isRelative, isUrl } from '../names/paths.js';
import { bundleName, hasContentHash, isPackAddress, looksLikeBundle } from '../names/reference.js';
import { isPack } from '../sources/source.js';
import { readPagePacks, type AddressTable, type AddressTables } from './page-packs.js';
import { placeAt, type Bundle } from './place.js';
import { Queries } from './queries.js';

export interface AddressOptions extends AddressTables {
  baseUrl?: string;
  variant?: string;
  packed?: boolean | readonly string[];
}

/** What names need of their surroundings. */
export interface NameHost {
  /** Asked each time, because RequireJS can be configured again. */
  options(): AddressOptions;
  /** The absolute URL that relative options count from. Ends in a slash. */
  baseUrl(): string;
  /** The absolute URL of a module-like path, where the host has a rule for it. */
  relocate?(path: string): string | undefined;
  /** The path that the app has put in place of this one. */
  alias?(path: string): string;
  /** Addresses that the app has configured, besides the options'. */
  addresses?(): string[];
}

/** Knows which names are bundles, and where each is. It does no I/O. */
export class Addresses {
  /** The addresses that `bundle!` has given to names. */
  private readonly opened = new Map<string, string>();
  /** Folders for which `bundle!` has opened a pack. */
  private readonly packedTwins = new Map<string, string>();
  private readonly queries = new Queries();
  private readonly pagePacks = readPagePacks();

  /** `isInUse` tells whether the bundle at an address is open, or being opened. */
  constructor(
    private readonly host: NameHost,
    private readonly isInUse: (address: string) => boolean,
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
    this.checkVariant();
    const configured = this.configured(name);
    if (configured !== undefined) return [this.addressAt(new URL(configured, this.bundlesUrl()).href)];
    const path = listedAs(name, from) ?? name;
    const urlFrom = (base: string): string =>
      new URL(isUrl(path) ? path : `./${encodePath(path)}`, base).href;
    const opened = this.opened.get(name);
    const found = [];
    if (from && isRelative(path)) found.push(urlFrom(from.address.replace(/\/?$/, '/')));
    else found.push(this.host.relocate?.(path) ?? urlFrom(this.bundlesUrl()));
    if (from && !isRelative(path)) {
      const sibling = urlFrom(from.address.replace(/\/$/, ''));
      // What lies beside a pack is likely to be one too.
      found.push(sibling, ...(isPack(from.source) && !isPackAddress(sibling) ? [`${sibling}.prwb`] : []));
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
    this.queries.note(folder, url);
    const { packed } = this.host.options();
    const name = nameAt(folder);
    const built = this.configured(name) ?? '';
    // `build` writes one pack for each name, which must answer however the app spells that folder.
    if (hasContentHash(built)) return new URL(built, this.bundlesUrl()).href;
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
    if (current === undefined || !this.isInUse(current)) this.opened.set(name, address);
    if (address.endsWith('/')) return;
    const folder = new URL(`./${encodePath(name)}/`, address).href;
    if (!this.isInUse(folder)) this.packedTwins.set(folder, address);
  }

  disclaim(address: string): void {
    for (const names of [this.opened, this.packedTwins]) {
      for (const [name, claimed] of names) if (claimed === address) names.delete(name);
    }
  }

  /** A URL as it is requested: with the query of the address that it lies under. */
  withQuery(url: string): string {
    return this.queries.addTo(url);
  }

  /** Every address that the app itself has named. */
  namedUrls(): string[] {
    const { host } = this;
    const named = [
      host.baseUrl(),
      '.',
      ...this.tables().flatMap(Object.values),
      ...(host.addresses?.() ?? []),
    ];
    return named.map((address) => new URL(address, this.bundlesUrl()).href);
  }

  /** The folder that holds the bundles. */
  private bundlesUrl(): string {
    const { href } = new URL(this.host.options().baseUrl || '.', this.host.baseUrl());
    const folder = href.split('?')[0].replace(/\/?$/, '/');
    this.queries.note(folder, href);
    return folder;
  }

  private configured(name: string): string | undefined {
    return this.tables().find((table) => Object.hasOwn(table, name))?.[name];
  }

  /** The first that has a name decides. A page's own packs stand in for the folders that the app names. */
  private tables(): AddressTable[] {
    const { pagePacks } = this;
    const { bundles, variants, variant } = this.host.options();
    const chosen = variant ? (pagePacks.variants ?? variants)?.[variant] : undefined;
    return [chosen, pagePacks.bundles, bundles].filter((table) => table !== undefined);
  }

  private checkVariant(): void {
    const options = this.host.options();
    const { variant } = options;
    const variants = this.pagePacks.variants ?? options.variants;
    if (!variant || !variants || Object.hasOwn(variants, variant)) return;
    const built = Object.keys(variants).join(', ');
    throw new BundleError('NOT_FOUND', `was not built in the variant "${variant}", only in ${built}.`);
  }
}

export const nameAt = (address: string): string => bundleName(decodePath(address.split('?')[0]));

const listedAs = (name: string, from?: Bundle): string | undefined =>
  from?.index.bundles.find((listed) => bundleName(listed) === name);
