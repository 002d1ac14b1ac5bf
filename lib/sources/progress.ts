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
  private stopped = false;

  constructor(private readonly report: (progress: Progress) => void) {}

  add(loaded: number, total: number): void {
    this.loaded += loaded;
    this.total += total;
    if (this.due || (loaded === 0 && total === 0)) return;
    // Downloads that start together are all in the total before anyone hears of it.
    this.due = true;
    queueMicrotask(() => {
      this.due = false;
      if (!this.stopped) this.report({ loaded: this.loaded, total: this.total });
    });
  }

  stop(): void {
    this.stopped = true;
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
    meter.add(this.loaded, this.total);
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
