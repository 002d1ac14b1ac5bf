import { aborted, BundleError, overLimit, toBundleError } from '../base/error.js';
import { backOffMs } from '../base/lazy.js';
import { DEFAULT_LIMITS, type Limits } from '../base/limits.js';
import { yieldToEventLoop, inSlices } from '../base/pacing.js';
import type { Bytes } from '../formats/text.js';
import { joined, LARGE_BYTES } from './byte-buffer.js';
import { connectionFault, fileAddressFault, PassingFault, stallFault, statusFault } from './faults.js';
import type { Transfer } from './progress.js';
import { RequestQueue, hasFewConnections } from './request-queue.js';
import type { FileRequest, NetworkHost, Sender } from './request.js';

const LONGEST_PAUSE_MS = 30_000;

export interface DownloadOptions extends Omit<FileRequest, 'url'> {
  signal?: AbortSignal;
  transfer?: Transfer;
  /** Nobody is waiting for it yet. */
  background?: () => boolean;
  onHeaders?(headers: Headers): void;
}

/** Gives the body's next chunk, or nothing at its end. */
export type NextChunk = () => Promise<Bytes | undefined>;

/** Downloads, with retries, a watch for stalls, and a bound on how many run at once. */
export class Network {
  readonly queue = new RequestQueue();
  private lastActivity = 0;

  /** `onResponse` hears of each response. A development server announces itself in a header. */
  constructor(
    private readonly host: NetworkHost,
    private readonly sender: Sender,
    private readonly onResponse: (response: Pick<Response, 'headers' | 'url'>) => void,
  ) {}

  get limits(): Limits {
    const { limits } = this.host.options();
    return limits ? { ...DEFAULT_LIMITS, ...limits } : DEFAULT_LIMITS;
  }

  get stallSeconds(): number {
    return this.host.options().stallSeconds ?? 20;
  }

  get retries(): number {
    return this.host.options().retries ?? 3;
  }

  download(url: string, options: DownloadOptions): Promise<Bytes> {
    const { transfer, size } = options;
    const { fileBytes } = this.limits;
    const checkSize = (length: number): void => {
      if (length > fileBytes) throw overLimit(`has ${length} bytes or more`, 'fileBytes', fileBytes);
    };
    let shortLength: number | undefined;
    transfer?.expect(size ?? 0);
    return this.stream(url, options, async (next, headers) => {
      const declared = Number(headers.get('Content-Length'));
      checkSize(declared);
      // Under compression the declared length is that of the smaller form: still a fair first guess.
      if (size === undefined) transfer?.expect(declared);
      const chunks: Bytes[] = [];
      let length = 0;
      for (let chunk = await next(); chunk; chunk = await next()) {
        checkSize((length += chunk.length));
        chunks.push(chunk);
        transfer?.receive(length);
        // Chunks that have piled up would else all be read in one task.
        if (length > LARGE_BYTES) await yieldToEventLoop();
      }
      // With no declared length, only a second try can tell a body that was cut short from a stale index.
      if (
        !headers.has('Content-Length') &&
        length < (size ?? 0) &&
        length !== shortLength &&
        this.retries > 0
      ) {
        shortLength = length;
        throw new PassingFault(`it ended after ${length} of ${size} bytes`);
      }
      return inSlices(joined(chunks, length), options.signal);
    });
  }

  /** `consume` reads the body, and is called afresh for each try. */
  async stream<T>(
    url: string,
    options: DownloadOptions,
    consume: (next: NextChunk, headers: Headers) => Promise<T>,
  ): Promise<T> {
    const { signal, transfer } = options;
    try {
      for (let tries = 1; ; tries++) {
        try {
          const result = await this.inTurn(url, options, () => this.attempt(url, options, consume));
          transfer?.finish();
          return result;
        } catch (fault) {
          if (signal?.aborted) throw aborted();
          if (!(fault instanceof PassingFault)) throw fault;
          if (tries > this.retries) {
            const problem = `could not be downloaded in ${tries} ${tries > 1 ? 'tries' : 'try'}: ${fault.message}.`;
            throw new BundleError(fault.code, problem, { cause: fault.cause });
          }
          const backOff = backOffMs(tries);
          await pause(Math.min(Math.max(backOff, fault.pauseMs), LONGEST_PAUSE_MS), signal);
        }
      }
    } catch (error) {
      transfer?.abandon();
      throw toBundleError(error, { url });
    }
  }

  private inTurn<T>(
    url: string,
    { background, size = Infinity }: DownloadOptions,
    request: () => Promise<T>,
  ): Promise<T> {
    // Indexes, modules and decoders are few, and other files wait for them.
    if (/\.(js|wasm)(\?|$)/.test(url)) return request();
    return this.queue.run(request, background, hasFewConnections(url) ? size : 0);
  }

  private async attempt<T>(
    url: string,
    { signal, cache, background, onHeaders }: DownloadOptions,
    consume: (next: NextChunk, headers: Headers) => Promise<T>,
  ): Promise<T> {
    if (signal?.aborted) throw aborted();
    if (url.startsWith('file:') && !this.host.fetch) throw fileAddressFault();
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    let heardAt: number | undefined;
    // A request with no answer yet may only be queued in the browser, behind others that are moving.
    const startedAt = performance.now();
    const stopWatch = watchForStall(
      this.stallSeconds,
      () => heardAt ?? Math.max(startedAt, this.lastActivity),
      abort,
    );
    const heard = (): number => (heardAt = this.lastActivity = performance.now());
    const passing = (what: string, cause: unknown): PassingFault =>
      controller.signal.aborted ? stallFault(this.stallSeconds) : connectionFault(url, what, cause);

    signal?.addEventListener('abort', abort);
    try {
      const response = await this.sender
        .send(url, {
          signal: controller.signal,
          cache,
          priority: background?.() ? 'low' : 'auto',
        })
        .catch((cause: unknown) => Promise.reject(passing('the request failed', cause)));
      heard();
      // A response that a wrapper of `fetch` has made has no address.
      this.onResponse({ headers: response.headers, url: response.url || url });
      if (!response.ok) throw statusFault(response);
      onHeaders?.(response.headers);
      const reader = response.body?.getReader();
      return await consume(async () => {
        try {
          const result = await reader?.read();
          heard();
          return result?.value;
        } catch (cause) {
          throw passing('the connection broke', cause);
        }
      }, response.headers);
    } catch (error) {
      abort();
      throw error;
    } finally {
      stopWatch();
      signal?.removeEventListener('abort', abort);
    }
  }
}

/** Returns a function that ends the watch. */
function watchForStall(seconds: number, lastHeard: () => number, onStall: () => void): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const check = (): void => {
    const left = lastHeard() + seconds * 1000 - performance.now();
    if (left <= 0) onStall();
    else timer = setTimeout(check, Math.min(left, 2 ** 30));
  };
  if (seconds > 0) check();
  return () => clearTimeout(timer);
}

/** Ends early if `signal` aborts. */
function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    signal?.addEventListener('abort', () => resolve(clearTimeout(timer)), { once: true });
  });
}
