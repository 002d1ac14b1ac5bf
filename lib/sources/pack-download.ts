import { BundleError } from '../base/error.js';
import { ignore } from '../base/isolate.js';
import { remembered } from '../base/remembered.js';
import type { Arriving } from '../formats/kernel/input.js';
import type { PackEntry } from '../formats/pack/prwb.js';
import type { Bytes } from '../formats/text.js';
import { hasContentHash } from '../names/reference.js';
import { PassingFault } from './faults.js';
import { Network, type DownloadOptions, type NextChunk } from './network.js';
import { PackStream, replaced } from './pack-stream.js';

/** What can be waited for. */
type Piece = PackEntry | 'dictionary';

/** A smaller entry arrives in about the time that it takes to set up a decoder of its own. */
const STREAMED_BYTES = 250_000;

class Wait {
  resolve = ignore;
  reject: (error: unknown) => void = ignore;
  readonly promise = new Promise<void>((resolve, reject) => Object.assign(this, { resolve, reject }));
}

/** One pack on its way in. Each entry can be waited for by itself. Asking for one after a failure starts afresh. */
export class PackDownload {
  readonly entries = new Map<string, PackEntry>();
  /** Settles when the latest try has ended. */
  whole: Promise<void>;
  private stream?: PackStream;
  private hasFailed = false;
  /** For each piece that has passed its checks, the try that brought it. */
  private readonly arrived = new Map<Piece, PackStream>();
  private readonly awaited = new Map<Piece, Wait>();

  constructor(
    private readonly network: Network,
    private readonly url: string,
    private readonly options: DownloadOptions,
  ) {
    this.whole = this.start();
  }

  has(entry: PackEntry): boolean {
    return this.arrived.has(entry);
  }

  async read(entry: PackEntry): Promise<Bytes> {
    if (!this.has(entry)) await this.arrival(entry);
    return (this.arrived.get(entry) as PackStream).content(entry);
  }

  /** A large entry is decoded while it downloads. That result counts only if those very bytes pass their checksum. */
  async decode<T>(entry: PackEntry, decode: (bytes: Uint8Array | Arriving) => Promise<T>): Promise<T> {
    const arrival = this.arrival(entry);
    const { stream } = this;
    const isWorthIt = entry.length > STREAMED_BYTES && !this.has(entry);
    const early = isWorthIt ? stream && decode(stream.arriving(entry)).catch(ignore) : undefined;
    await arrival;
    return (this.arrived.get(entry) === stream && (await early)) || decode(await this.read(entry));
  }

  arrival(piece: Piece): Promise<void> {
    if (this.arrived.has(piece)) return Promise.resolve();
    if (this.hasFailed) this.whole = this.start();
    return remembered(this.awaited, piece, () => new Wait()).promise;
  }

  private start(): Promise<void> {
    this.hasFailed = false;
    // A name with a hash of the content in it, as `build` writes, can be served from a cache unasked. The cache may
    // have kept a half that it got during an upload.
    const whole = hasContentHash(this.url)
      ? this.fetch().catch((error: BundleError) =>
          error.code === 'BAD_FILE' ? this.fetch('reload') : Promise.reject(error),
        )
      : this.fetch('no-cache');
    whole.catch((error: unknown) => {
      this.hasFailed = true;
      for (const { reject } of this.awaited.values()) reject(error);
      this.awaited.clear();
    });
    return whole;
  }

  private fetch(cache?: RequestCache): Promise<void> {
    const { network, url, options } = this;
    const stream: PackStream = new PackStream(
      url,
      network.limits,
      {
        dictionary: (entries) => this.list(entries, stream),
        entry: ({ id }) => this.arrive(this.entries.get(id) as PackEntry, stream),
      },
      options.transfer,
    );
    this.stream = stream;
    let cuts = 0;
    const consume = (next: NextChunk, headers: Headers): Promise<void> =>
      stream.consume(next).catch((error: unknown) => {
        // With no declared length, only a second try can tell a body that was cut short from a file that was.
        const isCutOff = error instanceof BundleError && error.details.cutOff;
        const mayPass = isCutOff && !headers.has('Content-Length') && cuts++ === 0 && network.retries > 0;
        throw mayPass ? new PassingFault(error.problem) : error;
      });
    return network.stream(url, { ...options, cache }, consume).finally(() => stream.end());
  }

  private list(entries: readonly PackEntry[], stream: PackStream): void {
    if (this.entries.size === 0) for (const entry of entries) this.entries.set(entry.id, entry);
    else if (JSON.stringify(entries) !== JSON.stringify([...this.entries.values()])) throw replaced();
    this.arrive('dictionary', stream);
  }

  private arrive(piece: Piece, stream: PackStream): void {
    this.arrived.set(piece, stream);
    this.awaited.get(piece)?.resolve();
    this.awaited.delete(piece);
  }
}
