import type { BundleIndex } from '../formats/bundle-index.js';
import type { Entry } from '../formats/pack/entries.js';
import type { Bytes } from '../formats/text.js';
import type { GraphNode } from '../graph/graph.js';
import type { Catalog } from '../names/catalog.js';
import { decodePath, encodePath } from '../names/paths.js';
import { isPack, type Source } from '../sources/source.js';

/** A bundle whose index has been read. */
export interface Bundle {
  /** The URL of its pack, or of its folder with a slash at the end. */
  readonly address: string;
  readonly name: string;
  readonly index: BundleIndex;
  readonly catalog: Catalog;
  readonly source: Source;
  readonly node: GraphNode;
}

/** Who wrote a reference: a file, the app, or a module whose loader has already normalised the name. */
export type Referrer = Place | 'app' | 'module';

/** Where a name has led: one file, however it was spelled. */
export interface Place {
  /** Identifies the file. Inside a pack, it is the pack's URL as if that were a folder. */
  readonly url: string;
  /** In its bundle, or else on its host. */
  readonly path: string;
  readonly bundle?: Bundle;
  /** The content of a file that is embedded in another. */
  readonly bytes?: Bytes;
}

export interface Located extends Place {
  /** The name did not fit exactly, and this is the only file that it can have meant. */
  readonly guessed?: boolean;
}

export const placeIn = (bundle: Bundle, path: string): Place => ({
  url: bundle.source.urlOf(path),
  path,
  bundle,
});

/** How a pack has stored the file at a place. */
export const entryAt = ({ bundle, path }: Place): Entry | undefined =>
  isPack(bundle?.source) ? bundle.source.entries.get(path) : undefined;

export function placeAt(url: string): Place {
  if (/^(data|blob):/.test(url)) return { url, path: '' };
  const { origin, protocol, pathname, search } = new URL(url);
  const path = decodePath(pathname);
  // One spelling for each file: a URL may or may not escape characters like `+` and `@`.
  const spelled =
    search || /%2f/i.test(pathname) || (path === pathname && pathname.includes('%'))
      ? pathname
      : encodePath(path);
  return { url: (protocol === 'file:' ? 'file://' : origin) + spelled + search, path };
}

/** The file as people name it. */
export const labelOf = ({ bundle, path, url }: Place): string =>
  bundle ? (path ? `${bundle.name}/${path}` : bundle.name) : path || url.slice(0, 40);

/** The URL of a path that is relative to the file at `url`. */
export const beside = (url: string, path: string): string => new URL(`./${encodePath(path)}`, url).href;
