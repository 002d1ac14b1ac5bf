import type { Bundles } from './bundles.js';
import { isMissing, toBundleError } from '../base/error.js';
import type { Files } from '../load/files.js';
import type { Node } from '../graph/graph.js';
import type { Host } from '../load/host.js';
import { lazy } from '../base/lazy.js';
import { candidates, companionPath, type Match } from '../names/catalog.js';
import { decodePath, fileName, folderOf, isRelative, isUrl, joinPath, leavesTop } from '../names/paths.js';
import { splitAtBundle, splitNormalizedName, type Reference } from '../names/reference.js';
import { beside, placeAt, placeIn, type Bundle, type Place } from './place.js';

const probing = lazy(() => import('./probing.js'));

/** Who wrote a reference: a file, the app, or a module whose loader has already normalised the name. */
export type Writer = Place | 'app' | 'module';

/** Where to look for a file. Working this out needs no I/O. */
type Route = { url: string } | BundleRoute;

interface BundleRoute {
  addresses: readonly string[];
  path: string;
  /** The folder of the referring file, in the same bundle. */
  folder?: string;
  /** The path is a URL's, and so means that very file before any other. */
  exact?: boolean;
  /** Where the path leads if no bundle has it. */
  otherwise?: Route;
}

export interface Located extends Place {
  readonly guessed?: boolean;
}

/** Follows names to places, by the rules in docs/bundles.md. */
export class Locator {
  constructor(
    private readonly host: Host,
    private readonly bundles: Bundles,
    private readonly files: Files,
  ) {}

  /** `holder` keeps open any bundle that had to be read. */
  async locate(holder: Node, reference: Reference, writer: Writer): Promise<Located> {
    for (let route = this.route(reference.path, writer); ; route = route.otherwise) {
      if ('url' in route) return placeAt(route.url);
      try {
        const bundle = await this.bundles.open(holder, route.addresses);
        const wanted = wantedIn(bundle, reference.kind, route, writer);
        const match = find(bundle, reference.kind, route, wanted);
        return match
          ? matched(bundle, match)
          : await this.probe(
              holder,
              bundle,
              [...wanted, ...modelFolder(reference.kind, route.path)],
              route.path,
            );
      } catch (error) {
        if (!isMissing(error) || !route.otherwise) throw error;
      }
    }
  }

  /** Where a reference leads, as far as the bundles that are open can tell. */
  peek({ kind, path }: Reference, writer: Writer): Located | undefined {
    let route: Route | undefined = this.route(path, writer);
    for (; route && !('url' in route); route = route.otherwise) {
      const bundle = this.bundles.peek(route.addresses);
      const match = bundle && find(bundle, kind, route, wantedIn(bundle, kind, route, writer));
      if (match) return matched(bundle, match);
    }
    return route && placeAt(route.url);
  }

  /** The addresses that `bundle!path` can stand for. */
  bundleAddresses(written: string, writer: Writer): string[] {
    const { path, url } = this.absolute(written, writer);
    if (url) return [this.bundles.addressAt(url)];
    const from = typeof writer === 'object' ? writer.bundle : undefined;
    return this.bundles.addressesOf(path.replace(/\/$/, ''), from, from !== undefined);
  }

  /** The file that an OBJ, MTL, Collada or glTF file means by a path, which may be another machine's. */
  async locateCompanion(holder: Node, written: string, from: Place): Promise<Located> {
    if (/^(https?|data|blob):/i.test(written)) return placeAt(written);
    const { path, foreign, wanted } = companionPath(written, folderOf(from.path));
    const name = fileName(path);
    const { bundle } = from;
    if (!bundle) {
      const { firstThatExists, guessesBeside } = await probing();
      return firstThatExists(this.files, holder, guessesBeside(from, path, foreign));
    }
    if (leavesTop(wanted) && splitAtBundle(wanted)) {
      const outside = await this.locate(holder, { kind: '', path: beside(from.url, path) }, 'app').catch(
        unlessMissing,
      );
      if (outside) return outside;
    }
    const match = bundle.catalog.findCompanion(wanted);
    if (match) return matched(bundle, { path: match.path, guessed: match.guessed || foreign });
    const unlisted = new Set(
      [wanted, joinPath(folderOf(from.path), name)].filter((guess) => !leavesTop(guess)),
    );
    const place = await this.probe(holder, bundle, [...unlisted], path);
    return { ...place, guessed: foreign || place.path !== wanted };
  }

  /** A stale index must not hide a file that exists, so the host has the last word. */
  private async probe(
    holder: Node,
    bundle: Bundle,
    wanted: readonly string[],
    written: string,
  ): Promise<Place> {
    const places = wanted.map((path) => placeIn(bundle, path));
    const place = bundle.source.pack
      ? undefined
      : await (await probing()).firstThatExists(this.files, holder, places).catch(unlessMissing);
    if (!place)
      throw toBundleError(await bundle.catalog.notFound(written), { url: places[0]?.url ?? bundle.address });
    bundle.catalog.add(place.path);
    return place;
  }

  private route(written: string, writer: Writer): Route {
    const slashed = isUrl(written) ? written : written.replace(/\\/g, '/');
    if (writer === 'module') {
      const { folder, path } = splitNormalizedName(slashed);
      const home = folder === undefined ? undefined : this.routeByUrl(`${this.plainUrl(folder)}/`, false);
      if (home && 'addresses' in home) {
        return {
          addresses: home.addresses,
          path,
          folder: home.path,
          otherwise: this.routeByUrl(this.absolute(slashed, writer).url ?? '', false),
        };
      }
    }
    const from = typeof writer === 'object' ? writer : undefined;
    if (from?.bundle && isRelative(slashed)) {
      const folder = folderOf(from.path);
      const escapes = leavesTop(joinPath(folder, slashed));
      const reachesSibling = !escapes && leavesTop(joinPath('', slashed)) && splitAtBundle(slashed);
      const base = escapes ? from.url : reachesSibling && placeIn(from.bundle, '').url;
      const otherwise = base ? this.routeByUrl(beside(base, slashed), false) : undefined;
      return { addresses: [from.bundle.address], path: slashed, folder, otherwise };
    }
    const { path, url } = this.absolute(slashed, writer);
    if (url) return this.routeByUrl(url, isUrl(path));
    const split = splitAtBundle(path, (segment) => this.bundles.isName(segment, from?.bundle));
    if (split) return { addresses: this.bundles.addressesOf(split.bundle, from?.bundle), path: split.rest };
    return this.routeByUrl(this.plainUrl(path), true);
  }

  /** A URL for a path that is one or is relative; else the path, after the app's aliases. */
  private absolute(written: string, writer: Writer): { path: string; url?: string } {
    const { folder, path } = writer === 'module' ? splitNormalizedName(written) : { path: written };
    const base =
      typeof writer === 'object' && /^(https?|file):/.test(writer.url) ? writer.url : this.host.baseUrl();
    if (isUrl(written)) return { path: written, url: new URL(written, base).href };
    if (folder !== undefined) return { path, url: beside(`${this.plainUrl(folder)}/`, path) };
    if (isRelative(path)) return { path, url: beside(base, path) };
    const alias = writer === 'module' ? path : (this.host.alias?.(path) ?? path);
    return alias !== path && (isUrl(alias) || isRelative(alias))
      ? this.absolute(alias, 'module')
      : { path: alias };
  }

  private routeByUrl(url: string, exact: boolean): Route {
    if (/^(data|blob):|\?/.test(url)) return { url };
    const split = splitAtBundle(new URL(url).pathname);
    const folder =
      this.bundles.openedAround(url) ?? (split && url.slice(0, url.length - split.rest.length - 1));
    if (!folder) return { url };
    const path = decodePath(url.slice(folder.length).replace(/^\//, ''));
    const address = this.bundles.addressAt(folder);
    // A folder with no index is no bundle, whatever its name.
    return {
      addresses: [address],
      path,
      exact,
      otherwise: this.bundles.peek([address]) ? undefined : { url },
    };
  }

  private plainUrl(path: string): string {
    return (this.host.relocate?.(path) ?? beside(this.host.baseUrl(), path)).replace(/\/$/, '');
  }
}

const matched = (bundle: Bundle, { path, guessed }: Match): Located => ({
  ...placeIn(bundle, path),
  guessed,
});

/** Of the other kinds' folders, only mesh/ is likely enough to be worth a request. */
const modelFolder = (kind: string, path: string): string[] =>
  /^(object|geometry)$/.test(kind) && !/\.json$|^\.\./i.test(path) ? [joinPath('mesh', path)] : [];

function unlessMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
  return undefined;
}

function wantedIn(
  bundle: Bundle,
  kind: string,
  { path, folder, exact }: BundleRoute,
  writer: Writer,
): string[] {
  const wanted = [...new Set([...(exact ? [path] : []), ...candidates(kind, path, folder)])];
  // `geometry!./ship.json` in mesh/ship.json cannot mean that file itself.
  const self =
    typeof writer === 'object' &&
    writer.bundle === bundle &&
    !writer.path.startsWith(`${kind}/`) &&
    writer.path;
  return wanted.filter((candidate) => candidate !== self);
}

function find(
  bundle: Bundle,
  kind: string,
  { path }: BundleRoute,
  wanted: readonly string[],
): Match | undefined {
  // The 2015 tool kept some objects in scene/.
  const scene = kind === 'object' ? [joinPath('scene', path)] : [];
  return bundle.catalog.findResource(path, [...wanted, ...scene]);
}
