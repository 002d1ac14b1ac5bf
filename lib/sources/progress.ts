/** In bytes, as the files are on disk, whatever compression the host adds. */
export interface Progress {
  loaded: number;
  total: number;
}

/** The sum of several transfers. */
export class Meter {
  private loaded = 0;
  private total = 0;
  private due = false;
  private isPaused: boolean;
  private isStopped = false;
  /** The largest that it has reported. */
  private share = 0;

  /** One that `skipsArrived` counts only what arrives from now on. One that `isPaused` is silent until `resume`. */
  constructor(
    private readonly report: (progress: Progress) => void,
    readonly options: { isPaused?: boolean; skipsArrived?: boolean } = {},
  ) {
    this.isPaused = options.isPaused ?? false;
  }

  add(loaded: number, total: number): void {
    this.loaded += loaded;
    this.total += total;
    if (loaded !== 0 || total !== 0) this.reportSoon();
  }

  resume(): void {
    this.isPaused = false;
    if (this.total > 0) this.reportSoon();
  }

  stop(): void {
    this.isStopped = true;
  }

  /** Downloads that start together are all in the total before anyone hears of it. */
  private reportSoon(): void {
    if (this.due || this.isPaused) return;
    this.due = true;
    queueMicrotask(() => {
      const { loaded, total } = this;
      this.due = false;
      // A download whose size was not known can add to the total. The bar then waits, and does not go back.
      if (this.isStopped || (this.options.skipsArrived && loaded < this.share * total)) return;
      this.share = loaded / total || 0;
      this.report({ loaded, total });
    });
  }

  /** The last report: whatever has not arrived by now was not needed. */
  finish(): void {
    this.stop();
    this.report({ loaded: this.total, total: this.total });
  }
}

/** One file's download, as its meters see it. `loaded` never falls, not even when a retry starts again. */
export class Transfer {
  private loaded = 0;
  private total = 0;
  private readonly meters = new Set<Meter>();

  attach(meter: Meter): void {
    if (this.meters.has(meter)) return;
    this.meters.add(meter);
    const skipped = meter.options.skipsArrived ? this.loaded : 0;
    meter.add(this.loaded - skipped, this.total - skipped);
  }

  detach(meter: Meter): void {
    this.meters.delete(meter);
  }

  expect(size: number): void {
    this.set(this.loaded, Math.max(size, this.total));
  }

  /** Past the known size, `loaded` trails one chunk behind, so that it meets the total only at the end. */
  receive(received: number): void {
    if (received <= this.total)
      this.set(Math.max(this.loaded, Math.min(received, this.total - 1)), this.total);
    else this.set(this.total, received);
  }

  finish(): void {
    this.set(this.total, this.total);
  }

  /** What will never arrive leaves the total. */
  abandon(): void {
    this.set(this.loaded, this.loaded);
  }

  private set(loaded: number, total: number): void {
    for (const meter of this.meters) meter.add(loaded - this.loaded, total - this.total);
    this.loaded = loaded;
    this.total = total;
  }
}
