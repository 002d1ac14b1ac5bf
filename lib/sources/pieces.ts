import { BundleError, toBundleError } from '../base/error.js';
import type { Piece } from '../formats/pack/entries.js';
import { PIECES_FOLDER, dictionaryCheck } from '../formats/pack/pieces.js';
import { damaged, entryCheck } from '../formats/pack/prwb.js';
import type { Content } from '../formats/stored/decoders.js';
import type { Bytes } from '../formats/text.js';
import { bundleName } from '../names/reference.js';
import type { DownloadOptions, Network } from './network.js';
import { PackDownload, type PackDownloadOptions } from './pack-download.js';
import { readUrl } from './read-url.js';

/** A piece whose entries can be asked for, though they may not have arrived. */
export type OpenPiece = Pick<PackDownload, 'has' | 'open' | 'whole'>;

/** Storage can be absent, forbidden or full. It only saves requests, so none of that is an error. */
const attempt = async <T>(work: () => Promise<T> | undefined): Promise<T | undefined> =>
  work()?.catch(() => undefined);

/**
 * The pieces of one split bundle. Each that has passed its checks is kept in the browser's Cache Storage, because its
 * name proves that it is still right, whatever the host says of caching.
 */
export class Pieces {
  private readonly cacheName: string;
  /** The cache that an earlier visit has left. */
  private readonly earlier: Promise<Cache | undefined>;
  /** The pieces in the cache, each with its writing if that was on this visit. */
  private readonly kept = new Map<string, Promise<unknown> | undefined>();

  /** It looks into the storage while the root downloads, and before anyone knows whether that has pieces. */
  constructor(
    private readonly network: Network,
    private readonly rootUrl: string,
  ) {
    this.cacheName = `three-bundles ${rootUrl.replace(/[^/]*$/, '')}${bundleName(rootUrl)}`;
    this.earlier = attempt(async () => {
      const cache = (await caches.has(this.cacheName)) ? await caches.open(this.cacheName) : undefined;
      for (const { url } of (await cache?.keys()) ?? []) this.kept.set(url, undefined);
      return cache;
    });
  }

  urlOf({ name }: Piece): string {
    return new URL(PIECES_FOLDER + name, this.rootUrl).href + new URL(this.rootUrl).search;
  }

  /** Deletes the pieces of earlier deployments. */
  async keepOnly(pieces: readonly Piece[]): Promise<void> {
    const cache = await this.earlier;
    const wanted = new Set(cache && pieces.map((piece) => this.keyOf(piece)));
    for (const key of this.kept.keys()) if (cache && !wanted.has(key)) void attempt(() => cache.delete(key));
  }

  /** Resolves once its dictionary has proved it. */
  async open(piece: Piece, options: DownloadOptions): Promise<OpenPiece> {
    const [url, key] = [this.urlOf(piece), this.keyOf(piece)];
    options.transfer?.expect(piece.size);
    const stored = await this.read(key);
    const keep = (bytes: Bytes, headers: Headers): void => {
      if (headers.get('Cache-Control')?.includes('no-store')) return;
      this.kept.set(
        key,
        attempt(async () => (await caches.open(this.cacheName)).put(key, new Response(bytes))),
      );
    };
    const source = { ...options, size: piece.size, stored, keep };
    try {
      if (!piece.name.endsWith('.prwb')) return await this.openPlain(piece, source);
      const download = new PackDownload(this.network, url, {
        ...source,
        verify(entries) {
          if (dictionaryCheck(entries) !== piece.check) throw notTheOne();
        },
      });
      await download.arrival('dictionary');
      return download;
    } catch (error) {
      // A model goes on without a texture that does not exist, but this one does.
      const { code, problem, details } = toBundleError(error, { url });
      throw new BundleError(code, problem, { ...details, missing: false });
    }
  }

  private keyOf({ name }: Piece): string {
    return new URL(PIECES_FOLDER + name, this.rootUrl).href;
  }

  private async read(key: string): Promise<Bytes | undefined> {
    await this.earlier;
    if (!this.kept.has(key)) return undefined;
    await this.kept.get(key);
    return attempt(async () => {
      const response = await caches.match(key, { cacheName: this.cacheName });
      return response && new Uint8Array(await response.arrayBuffer());
    });
  }

  private async openPlain(
    piece: Piece,
    { stored, keep, ...options }: PackDownloadOptions,
  ): Promise<OpenPiece> {
    const isRight = (bytes?: Bytes): boolean => bytes !== undefined && entryCheck(bytes) === piece.check;
    let bytes = stored as Bytes;
    for (const cache of [undefined, 'reload'] as const)
      if (!isRight(bytes)) bytes = await readUrl(this.network, this.urlOf(piece), { ...options, cache });
    if (!isRight(bytes)) throw notTheOne();
    if (bytes !== stored) keep?.(bytes, new Headers());
    options.transfer?.finish();
    const open = (id: string): Content => ({
      id,
      type: '',
      sharers: [],
      read: async () => bytes,
      decode: (decode) => decode(bytes),
    });
    return { whole: Promise.resolve(), has: () => true, open };
  }
}

const notTheOne = (): BundleError => damaged('a piece is not the one that its name says');
