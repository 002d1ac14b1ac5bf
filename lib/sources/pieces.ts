import { toBundleError, type BundleError } from '../base/error.js';
import type { Piece } from '../formats/pack/entries.js';
import { PIECES_FOLDER, dictionaryCheck } from '../formats/pack/pieces.js';
import { damaged, entryCheck } from '../formats/pack/prwb.js';
import type { Content } from '../formats/stored/decoders.js';
import type { Bytes } from '../formats/text.js';
import { bundleName } from '../names/reference.js';
import type { DownloadOptions, Network } from './network.js';
import { PackDownload, ofListedFile, type PackDownloadOptions } from './pack-download.js';
import { refuseHtml } from './read-url.js';

/** A piece whose entries can be asked for, though they may not have arrived. */
export type OpenPiece = Pick<PackDownload, 'has' | 'open' | 'whole'>;

/** Storage can be absent, forbidden or full. It only saves requests, so none of that is an error. */
const attempt = async <T>(work: () => Promise<T> | undefined): Promise<T | undefined> =>
  work()?.catch(() => undefined);

/** The writing of each piece that this page has kept. It can outlast the bundle, which may then be opened again. */
const writings = new Map<string, Promise<unknown>>();

/**
 * The pieces of one split bundle. Each that has passed its checks is kept in the browser's Cache Storage, because its
 * name proves that it is still right, whatever the host says of caching.
 */
export class Pieces {
  /** The same for every deployment, and for every token in the root's query. */
  private readonly cacheName: string;
  /** The pieces that earlier visits have left. */
  private readonly earlier: Promise<Set<string> | undefined>;
  private cache?: Promise<Cache>;

  /** It looks into the storage while the root downloads, and before anyone knows whether that has pieces. */
  constructor(
    private readonly network: Network,
    private readonly rootUrl: string,
  ) {
    const [location] = rootUrl.split('?');
    this.cacheName = `three-bundles ${location.replace(/[^/]*$/, '')}${bundleName(location)}`;
    this.earlier = attempt(async () => {
      const requests = (await caches.has(this.cacheName))
        ? await this.withCache((cache) => cache.keys())
        : [];
      return new Set(requests?.map(({ url }) => url));
    });
  }

  urlOf(piece: Piece): string {
    return this.keyOf(piece) + new URL(this.rootUrl).search;
  }

  /** Deletes the pieces of earlier deployments. */
  async keepOnly(pieces: readonly Piece[]): Promise<void> {
    const unwanted = new Set(await this.earlier);
    if (unwanted.size > 0) for (const piece of pieces) unwanted.delete(this.keyOf(piece));
    for (const key of unwanted) void this.withCache((cache) => cache.delete(key));
  }

  /** Resolves once its dictionary has proved it. It is `whole` once it has also been kept. */
  async open(piece: Piece, options: DownloadOptions): Promise<OpenPiece> {
    const [url, key] = [this.urlOf(piece), this.keyOf(piece)];
    options.transfer?.expect(piece.size);
    let mayKeep = true;
    const source: PackDownloadOptions = {
      ...options,
      size: piece.size,
      stored: await this.read(key),
      onHeaders: (headers) => (mayKeep = !headers.get('Cache-Control')?.includes('no-store')),
      keep: async (bytes) => {
        if (!mayKeep) return;
        const writing = this.withCache((cache) => cache.put(key, new Response(bytes)));
        writings.set(key, writing);
        await writing;
      },
      verify(entries) {
        if (dictionaryCheck(entries) !== piece.check) throw notTheOne();
      },
    };
    try {
      if (!piece.name.endsWith('.prwb')) return await this.openPlain(piece, source);
      const download = new PackDownload(this.network, url, source);
      await download.arrival('dictionary');
      return download;
    } catch (error) {
      throw ofListedFile(toBundleError(error, { url }));
    }
  }

  private keyOf({ name }: Piece): string {
    return new URL(PIECES_FOLDER + name, this.rootUrl).href;
  }

  private withCache<T>(work: (cache: Cache) => Promise<T>): Promise<T | undefined> {
    return attempt(async () => work(await (this.cache ??= caches.open(this.cacheName))));
  }

  private async read(key: string): Promise<Bytes | undefined> {
    if (!(await this.earlier)?.has(key) && !writings.has(key)) return undefined;
    await writings.get(key);
    return this.withCache(async (cache) => {
      const response = await cache.match(key);
      return response && new Uint8Array(await response.arrayBuffer());
    });
  }

  private async openPlain(
    piece: Piece,
    { stored, keep, ...options }: PackDownloadOptions,
  ): Promise<OpenPiece> {
    const url = this.urlOf(piece);
    const isRight = (bytes?: Bytes): boolean => bytes !== undefined && entryCheck(bytes) === piece.check;
    const download = async (cache?: RequestCache): Promise<Bytes> => {
      const fetched = await this.network.download(url, { ...options, cache });
      if (isRight(fetched)) return fetched;
      // An HTTP cache may have kept what the host had during an upload.
      if (!cache) return download('reload');
      refuseHtml(fetched, url);
      throw notTheOne();
    };
    const bytes = stored && isRight(stored) ? stored : await download();
    const whole = Promise.resolve(bytes === stored ? undefined : keep?.(bytes));
    options.transfer?.finish();
    const open = (id: string): Content => ({
      id,
      type: '',
      sharers: [],
      read: async () => bytes,
      decode: (decode) => decode(bytes),
    });
    return { whole, has: () => true, open };
  }
}

const notTheOne = (): BundleError => damaged('a piece is not the one that its name says');
