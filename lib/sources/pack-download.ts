import { remembered } from '../base/collections.js';
import { BundleError, ignore } from '../base/error.js';
import type { Arriving } from '../formats/kernel/input.js';
import { lacks, type PackEntry } from '../formats/pack/prwb.js';
import type { Content } from '../formats/stored/decoders.js';
import type { Bytes } from '../formats/text.js';
import { hasContentHash } from '../names/reference.js';
import { PassingFault } from './faults.js';
import { Network, type DownloadOptions, type NextChunk } from './network.js';
import { PackStream, replaced } from './pack-stream.js';

/** What can be waited for. */
type Arrival = PackEntry | 'dictionary';

/** A smaller entry arrives in about the time that it takes to set up a decoder of its own. */
const STREAMED_BYTES = 250_000;

const rangeOf = ({ start, type }: PackEntry): string => `${start} ${type}`;

export interface PackDownloadOptions extends DownloadOptions {
  /** A copy to read in place of a request, unless it is damaged. */
  stored?: Bytes;
  /** Throws if this is not the dictionary that the pack should have. */
  verify?(entries: readonly PackEntry[]): void;
  /** Is given what a request has brought, as soon as all of it has passed its checks. `whole` waits for it. */
  keep?(bytes: Bytes): Promise<void>;
}

/** A model goes on without a texture that does not exist. One that a pack lists does exist, whatever the host says. */
export const ofListedFile = (error: BundleError): BundleError =>
  new BundleError(error.code, error.problem, { ...error.details, missing: false });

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
  private readonly sharers = new Map<string, string[]>();
  private stream?: PackStream;
  private hasFailed = false;
  /** For all that has passed its checks, the try that brought it. */
  private readonly arrived = new Map<Arrival, PackStream>();
  private readonly awaited = new Map<Arrival, Wait>();

  constructor(
    private readonly network: Network,
    private readonly url: string,
    private readonly options: PackDownloadOptions,
  ) {
    this.whole = this.start();
    // What an app still has of a released resource, such as a texture, leads here, and must not keep the bytes.
    options.signal?.addEventListener('abort', () => {
      this.arrived.clear();
      this.stream = undefined;
      this.hasFailed = true;
    });
  }

  has(id: string): boolean {
    return this.arrived.has(this.entries.get(id) as PackEntry);
  }

  /** Once the dictionary has arrived. */
  open(id: string): Content {
    const entry = this.entries.get(id);
    if (!entry) throw lacks(id);
    return {
      id,
      type: entry.type,
      sharers: this.sharers.get(rangeOf(entry)) ?? [],
      read: () => this.read(entry),
      decode: (decode) => this.decode(entry, decode),
    };
  }

  private async read(entry: PackEntry): Promise<Bytes> {
    while (!this.arrived.has(entry)) await this.arrival(entry);
    return (this.arrived.get(entry) as PackStream).content(entry);
  }

  /** A large entry is decoded while it downloads. That result counts only if those very bytes pass their checksum. */
  private async decode<T>(
    entry: PackEntry,
    decode: (bytes: Uint8Array | Arriving) => Promise<T>,
  ): Promise<T> {
    const arrival = this.arrival(entry);
    const { stream } = this;
    const isWorthIt = entry.length > STREAMED_BYTES && !this.arrived.has(entry);
    const early = isWorthIt ? stream && decode(stream.arriving(entry)).catch(ignore) : undefined;
    await arrival;
    return (this.arrived.get(entry) === stream && (await early)) || decode(await this.read(entry));
  }

  arrival(what: Arrival): Promise<void> {
    if (this.arrived.has(what)) return Promise.resolve();
    if (this.hasFailed) this.whole = this.start();
    return remembered(this.awaited, what, () => new Wait()).promise;
  }

  private start(): Promise<void> {
    this.hasFailed = false;
    const { stored } = this.options;
    const whole = (stored ? this.readStored(stored).catch(() => this.request()) : this.request()).catch(
      (error: BundleError) => Promise.reject(this.entries.size > 0 ? ofListedFile(error) : error),
    );
    whole.catch((error: unknown) => {
      this.hasFailed = true;
      for (const { reject } of this.awaited.values()) reject(error);
      this.awaited.clear();
    });
    return whole;
  }

  private async readStored(bytes: Bytes): Promise<void> {
    const [stream, chunks] = [this.startStream(), [bytes]];
    await stream.consume(async () => chunks.pop()).finally(() => stream.end());
    this.options.transfer?.finish();
  }

  private request(): Promise<void> {
    if (!hasContentHash(this.url.split('?')[0])) return this.fetch('no-cache');
    // A name with a hash of the content in it, as `build` writes, can be served from a cache unasked. The cache may
    // have kept a half that it got during an upload.
    return this.fetch().catch((error: BundleError) =>
      error.code === 'BAD_FILE' ? this.fetch('reload') : Promise.reject(error),
    );
  }

  private startStream(complete: (bytes: Bytes) => unknown = ignore): PackStream {
    const stream: PackStream = new PackStream(
      this.url,
      this.network.limits,
      {
        dictionary: (entries) => this.list(entries, stream),
        entry: ({ id }) => this.arrive(this.entries.get(id) as PackEntry, stream),
        complete,
      },
      this.options.transfer,
    );
    return (this.stream = stream);
  }

  private fetch(cache?: RequestCache): Promise<void> {
    const { network, url, options } = this;
    let keeping: Promise<void> | undefined;
    const stream = this.startStream((bytes) => (keeping = options.keep?.(bytes)));
    let cuts = 0;
    const consume = (next: NextChunk, headers: Headers): Promise<void> =>
      stream.consume(next).catch((error: unknown) => {
        // With no declared length, only a second try can tell a body that was cut short from a file that was.
        const isCutOff = error instanceof BundleError && error.details.cutOff;
        const mayPass = isCutOff && !headers.has('Content-Length') && cuts++ === 0 && network.retries > 0;
        throw mayPass ? new PassingFault(error.problem) : error;
      });
    return network
      .stream(url, { ...options, cache }, consume)
      .finally(() => stream.end())
      .then(() => keeping);
  }

  private list(entries: readonly PackEntry[], stream: PackStream): void {
    this.options.verify?.(entries);
    const isKnown = this.entries.size > 0;
    if (isKnown && JSON.stringify(entries) !== JSON.stringify([...this.entries.values()])) throw replaced();
    for (const entry of isKnown ? [] : entries) {
      this.entries.set(entry.id, entry);
      remembered(this.sharers, rangeOf(entry), (): string[] => []).push(entry.id);
    }
    this.arrive('dictionary', stream);
  }

  private arrive(what: Arrival, stream: PackStream): void {
    this.arrived.set(what, stream);
    this.awaited.get(what)?.resolve();
    this.awaited.delete(what);
  }
}
