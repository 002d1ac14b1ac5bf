import { BundleError, overLimit } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import { yieldToEventLoop } from '../base/pacing.js';
import type { Arriving } from '../formats/kernel/input.js';
import {
  DictionaryReader,
  HEADER_BYTES,
  checksumFault,
  cutOff,
  damaged,
  isGzip,
  readHeader,
  type PackEntry,
} from '../formats/pack/prwb.js';
import type { Bytes } from '../formats/text.js';
import { ByteBuffer } from './byte-buffer.js';
import type { NextChunk } from './network.js';
import type { Transfer } from './progress.js';
import { refuseHtml } from './read-url.js';

/** Enough of a file to say what it is, when it is no pack. */
const TELLING_BYTES = 256;

export const replaced = (): BundleError =>
  new BundleError('NETWORK', 'was replaced on the host while it was downloading. Load it again.');

/** A pack as it downloads: tells of its dictionary, and then of each file as soon as that is whole and checked. */
export class PackStream {
  private readonly buffer = new ByteBuffer();
  private dictionary?: DictionaryReader;
  /** In the order in which they end. */
  private entries?: PackEntry[];
  private delivered = 0;
  /** The first entry that failed its checksum. Those after it are still of use. */
  private damage?: BundleError;
  private lastFault?: BundleError;
  private hasEnded = false;
  private readonly sleepers: (() => void)[] = [];

  constructor(
    private readonly url: string,
    private readonly limits: Limits,
    private readonly listener: {
      dictionary(entries: readonly PackEntry[]): void;
      entry(entry: PackEntry): void;
      /** The last file has passed its check, as have all before it. */
      complete(bytes: Bytes): void;
    },
    private readonly transfer?: Transfer,
  ) {}

  /** As much of an entry as there is. To keep the view is to keep the whole buffer, which is replaced as it grows. */
  content({ start, length }: PackEntry): Bytes {
    return this.buffer.bytes.subarray(start, start + length);
  }

  arriving(entry: PackEntry): Arriving {
    const atLeast = async (count: number): Promise<Bytes> => {
      while (this.content(entry).length < Math.min(count, entry.length)) {
        if (this.hasEnded) throw cutOff(this.buffer.length);
        await new Promise<void>((wake) => this.sleepers.push(wake));
      }
      return this.content(entry);
    };
    return { length: entry.length, atLeast };
  }

  /** No more bytes will come. */
  end(): void {
    this.hasEnded = true;
    this.wake();
  }

  /** Reads one try at the download, from its first byte. */
  async consume(body: NextChunk): Promise<void> {
    const next = await gunzipIfNeeded(body);
    let offset = 0;
    for (let chunk = await next(); chunk; offset += chunk.length, chunk = await next()) {
      // A second try starts again at the first byte, and what the first one brought may be in use already.
      const repeated = this.buffer.bytes.subarray(offset, offset + chunk.length);
      if (repeated.some((byte, at) => byte !== chunk?.[at])) throw replaced();
      this.buffer.append(chunk.subarray(repeated.length), this.entries && this.dictionary?.size);
      if (this.buffer.length >= TELLING_BYTES) this.advance();
      this.wake();
      await yieldToEventLoop();
    }
    this.advance();
    if (!this.entries || this.delivered < this.entries.length) {
      throw cutOff(this.buffer.length, this.entries && this.dictionary?.size);
    }
    this.buffer.trim();
    if (this.damage) throw this.damage;
  }

  private wake(): void {
    for (const wake of this.sleepers.splice(0)) wake();
  }

  private advance(): void {
    const { bytes } = this.buffer;
    const { unpackedBytes } = this.limits;
    if (bytes.length > unpackedBytes)
      throw overLimit(`unpacks to ${bytes.length} bytes or more`, 'unpackedBytes', unpackedBytes);
    if (!this.dictionary) {
      refuseHtml(bytes, this.url);
      this.dictionary = new DictionaryReader(readHeader(bytes, this.limits), this.limits);
    }
    if (!this.entries) {
      if (!this.dictionary.read(bytes)) return;
      this.entries = [...this.dictionary.entries].sort((a, b) => a.start + a.length - b.start - b.length);
      this.transfer?.expect(this.dictionary.size);
      this.listener.dictionary(this.dictionary.entries);
    }
    // Up to three bytes of padding may follow the last file.
    if (bytes.length > this.dictionary.size + 3) throw damaged('it goes on past its last file');
    this.transfer?.receive(Math.min(bytes.length, this.dictionary.size));
    for (; this.delivered < this.entries.length; this.delivered++) {
      const entry = this.entries[this.delivered];
      const last = this.entries[this.delivered - 1] as PackEntry | undefined;
      if (entry.start + entry.length > bytes.length) return;
      // The models of a block are entries with the same bytes, which are checked once.
      if (last?.start !== entry.start || last.length !== entry.length || last.check !== entry.check)
        this.lastFault = checksumFault(entry, this.content(entry));
      if (this.lastFault) this.damage ??= this.lastFault;
      else this.listener.entry(entry);
      if (entry === this.entries.at(-1) && !this.damage) this.listener.complete(bytes);
    }
  }
}

async function gunzipIfNeeded(body: NextChunk): Promise<NextChunk> {
  const start = new ByteBuffer();
  for (let chunk; start.length < HEADER_BYTES && (chunk = await body());) start.append(chunk);
  const peeked = start.length > 0 ? [start.bytes] : [];
  const next: NextChunk = async () => peeked.pop() ?? body();
  if (!isGzip(start.bytes)) return next;

  let networkFault: unknown;
  const reader = new ReadableStream<BufferSource>({
    async pull(controller) {
      const chunk = await next().catch((fault: unknown) => Promise.reject((networkFault = fault)));
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    },
  })
    .pipeThrough(new DecompressionStream('gzip'))
    .getReader();
  return () =>
    reader.read().then(
      ({ value }) => value,
      () => Promise.reject(networkFault ?? damaged('its gzip data is cut off or corrupt', { cutOff: true })),
    );
}
