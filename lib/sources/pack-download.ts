import { BundleError } from '../base/error.js';
import type { PackEntry } from '../formats/pack/prwb.js';
import type { Bytes } from '../formats/text.js';
import { hasContentHash } from '../names/reference.js';
import { PassingFault, type DownloadOptions, type Network } from './network.js';
import { PackStream } from './pack-stream.js';

type Part = PackEntry | 'dictionary';

/** One pack on its way in. Each entry can be waited for by itself. */
export class PackDownload {
  readonly entries = new Map<string, PackEntry>();
  readonly whole: Promise<void>;
  private readonly stream: PackStream;
  private readonly arrived = new Set<Part>();
  private readonly awaited = new Map<Part, Promise<void>>();
  private readonly resolvers = new Map<Part, () => void>();

  constructor(network: Network, url: string, options: DownloadOptions) {
    this.stream = new PackStream(
      url,
      network.limits,
      { dictionary: (entries) => this.list(entries), entry: (entry) => this.arrive(entry) },
      options.transfer,
    );
    // A name with a hash of the content in it, as `build` writes, can be served from a cache unasked.
    const cache = hasContentHash(url) ? undefined : 'no-cache';
    let cuts = 0;
    this.whole = network.stream(url, { ...options, cache }, (next, headers) =>
      this.stream.consume(next).catch((error: unknown) => {
        // With no declared length, only a second try can tell a body that was cut short from a file that was.
        const isCutOff = error instanceof BundleError && error.details.cutOff;
        const mayPass = isCutOff && !headers.has('Content-Length') && cuts++ === 0 && network.retries > 0;
        throw mayPass ? new PassingFault(error.problem) : error;
      }),
    );
  }

  /** Of an entry that has arrived. A view that must not be kept. */
  content(entry: PackEntry): Bytes {
    return this.stream.content(entry);
  }

  arrival(part: Part): Promise<void> {
    if (this.arrived.has(part)) return Promise.resolve();
    const promise =
      this.awaited.get(part) ??
      new Promise<void>((resolve, reject) => {
        this.resolvers.set(part, resolve);
        this.whole.catch(reject);
      });
    this.awaited.set(part, promise);
    return promise;
  }

  private list(entries: readonly PackEntry[]): void {
    for (const entry of entries) this.entries.set(entry.id, entry);
    this.arrive('dictionary');
  }

  private arrive(part: Part): void {
    this.arrived.add(part);
    this.resolvers.get(part)?.();
    this.resolvers.delete(part);
    this.awaited.delete(part);
  }
}
