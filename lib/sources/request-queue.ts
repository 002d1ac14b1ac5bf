/** Enough to fill an HTTP/2 connection, and far below where browsers start to refuse requests. */
const MOST_AT_ONCE = 64;
/** Leaves connections free for what is needed now, even over HTTP/1.1. */
const MOST_IN_BACKGROUND = 3;

/** Of HTTP/1's six connections, one stays free for the app's code, unless all that is under way will soon be done. */
const MOST_LONG_ONES = 5;
const SHORT_BYTES = 300_000;

interface Waiter {
  bytes: number;
  background?: () => boolean;
  start(): void;
}

/** Bounds the number of requests under way, and lets those that somebody waits for go first. */
export class RequestQueue {
  private running = 0;
  private bytes = 0;
  private readonly urgent = new Set<Waiter>();
  private readonly patient = new Set<Waiter>();
  private readonly onQuiet: (() => void)[] = [];

  /** Resolves when no request is under way. */
  quiet(): Promise<void> {
    return new Promise((resolve) => (this.running > 0 ? this.onQuiet.push(resolve) : resolve()));
  }

  /** `size` is how many bytes will keep one of few connections busy. */
  async run<T>(request: () => Promise<T>, background?: () => boolean, size = 0): Promise<T> {
    const bytes = Math.min(size, SHORT_BYTES + 1);
    await new Promise<void>((start) => {
      (background?.() ? this.patient : this.urgent).add({ background, start, bytes });
      this.advance();
    });
    try {
      return await request();
    } finally {
      this.running--;
      this.bytes -= bytes;
      this.advance();
      if (this.running === 0) for (const resolve of this.onQuiet.splice(0)) resolve();
    }
  }

  /** Some of the background requests are now waited for. */
  promote(): void {
    for (const waiter of this.patient) {
      if (waiter.background?.()) continue;
      this.patient.delete(waiter);
      this.urgent.add(waiter);
    }
    this.advance();
  }

  private advance(): void {
    this.startFrom(this.urgent, MOST_AT_ONCE);
    this.startFrom(this.patient, MOST_IN_BACKGROUND);
  }

  private startFrom(waiters: Set<Waiter>, most: number): void {
    for (const waiter of waiters) {
      if (this.running >= most) return;
      if (waiter.bytes > 0 && this.running >= MOST_LONG_ONES && this.bytes + waiter.bytes > SHORT_BYTES)
        return;
      waiters.delete(waiter);
      this.bytes += waiter.bytes;
      this.running++;
      waiter.start();
    }
  }
}

/** The protocol of each origin that the page has heard from. */
const protocols = new Map<string, string | undefined>();

/** Whether a host speaks HTTP/1, to which a browser opens six connections and no more. */
export function hasFewConnections(url: string): boolean {
  if (!url.startsWith('https:')) return url.startsWith('http:');
  const origin = url.slice(0, url.indexOf('/', 'https://'.length) + 1);
  if (protocols.get(origin) === undefined) {
    const timings = performance.getEntriesByType('resource') as PerformanceResourceTiming[];
    protocols.set(origin, timings.find(({ name }) => name.startsWith(origin))?.nextHopProtocol);
  }
  return protocols.get(origin)?.startsWith('http/1') ?? false;
}
