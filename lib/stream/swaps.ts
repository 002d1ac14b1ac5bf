import { aborted, toBundleError, type BundleError } from '../base/error.js';
import type { GraphNode } from '../graph/graph.js';
import { laterTryMs } from '../sources/faults.js';
import { chooseLevels, mostWantedFirst, pixelsOff } from './budget.js';
import type { Arrival, Streamed } from './streamed.js';

/** What the swaps of one library go by, and report to. */
export interface Terms {
  /** The GPU bytes that are left for all that has levels. */
  bytes(): number;
  pixelError(): number;
  onSwap(): void;
  onError(error: BundleError): void;
}

interface Download {
  level: number;
  holder: GraphNode;
  /** Never rejects. */
  done: Promise<void>;
}

interface Failure {
  error: BundleError;
  tries: number;
  /** Set until the next try is due. */
  timer?: ReturnType<typeof setTimeout>;
}

/** Enough to fill a link, and few enough that what a new view needs does not wait behind the old one's. */
const MOST_DOWNLOADS = 6;

const growth = (one: Streamed, level: number): number =>
  Math.max(0, one.bytesAt(level) - one.bytesAt(one.level));

/** Brings each streamed thing to the level that it should have, and never takes more GPU memory than there is on the way. */
export class Swaps {
  readonly all = new Set<Streamed>();
  /** How many swaps there have been. */
  count = 0;
  private targets = new Map<Streamed, number>();
  private readonly downloads = new Map<Streamed, Download>();
  private readonly failures = new Map<Streamed, Failure>();

  constructor(private readonly terms: Terms) {}

  get used(): number {
    let bytes = 0;
    for (const one of this.all) bytes += one.bytesAt(one.level);
    return bytes;
  }

  /** How many are not at the level that they should have. */
  get pending(): number {
    return this.unfinished().length;
  }

  remove(one: Streamed): void {
    this.forgetFailure(one);
    for (const collection of [this.all, this.targets, this.downloads]) collection.delete(one);
  }

  /** Chooses the levels anew, and starts for them. */
  plan(): void {
    this.shed();
    this.targets = chooseLevels([...this.all], this.terms.bytes(), this.terms.pixelError());
    for (const [one, target] of this.targets) {
      const level = this.downloads.get(one)?.level ?? target;
      // A download that is a step on the way is still of use.
      if (level !== target && !(one.level < level && level < target)) this.stop(one);
      if (target === one.level) this.forgetFailure(one);
      else if (target === 0) this.show(one);
    }
    this.startDownloads();
  }

  /** Gives back memory at once, if more is in use than there is. */
  shed(): void {
    let excess = this.used - this.terms.bytes();
    if (excess <= 0) return;
    for (const one of [...this.all].sort(mostWantedFirst).reverse()) {
      if (excess <= 0 || one.level === 0 || one.fixedLevel !== undefined) continue;
      excess -= one.bytesAt(one.level) - one.bytesAt(0);
      this.show(one);
    }
  }

  /** Resolves when these have their levels, and rejects if one has failed. What failed earlier is tried again now. */
  async finish(wanted?: readonly Streamed[], signal?: AbortSignal): Promise<void> {
    for (const one of wanted ?? this.all) this.forgetFailure(one);
    this.plan();
    for (;;) {
      if (signal?.aborted) throw aborted();
      const left = this.unfinished().filter((one) => wanted?.includes(one) ?? true);
      const failure = left.map((one) => this.failures.get(one)).find(Boolean);
      const isUnderWay = left.some((one) => this.downloads.has(one) || !this.failures.has(one));
      if (!isUnderWay || this.downloads.size === 0) return failure && Promise.reject(failure.error);
      await Promise.race([...this.downloads.values()].map(({ done }) => done));
    }
  }

  private unfinished(): Streamed[] {
    return [...this.targets].filter(([one, target]) => one.level !== target).map(([one]) => one);
  }

  private startDownloads(): void {
    const targetOf = (one: Streamed): number => this.targets.get(one) as number;
    const gain = (one: Streamed): number => {
      // What a load waits for comes first, and so does what makes room for the rest.
      if (one.pins > 0 || targetOf(one) < one.level) return Infinity;
      return one.area * Math.log(pixelsOff(one, one.level) / this.terms.pixelError());
    };
    let room = this.terms.bytes() - this.used;
    for (const [one, { level }] of this.downloads) room -= growth(one, level);
    const waiting = this.unfinished().filter(
      (one) => !this.downloads.has(one) && !this.failures.get(one)?.timer,
    );
    for (const one of waiting.sort((a, b) => gain(b) - gain(a))) {
      const needed = growth(one, targetOf(one));
      if (one.pins === 0 && (this.downloads.size >= MOST_DOWNLOADS || needed > Math.max(room, 0))) continue;
      room -= needed;
      const [level, holder] = [targetOf(one), one.context.node.child()];
      // A decoder cannot be stopped, and nobody needs to wait for one whose level is no longer wanted.
      const done = new Promise<void>((resolve) => {
        holder.own(resolve);
        void this.download(one, level, holder).then(resolve);
      });
      this.downloads.set(one, { level, holder, done });
    }
  }

  private async download(one: Streamed, level: number, holder: GraphNode): Promise<void> {
    const isCurrent = (): boolean => this.downloads.get(one)?.holder === holder;
    try {
      const arrival = await one.fetch(level, holder);
      if (!isCurrent()) return;
      // The room that was set aside may have gone meanwhile, and an image may be larger on this GPU than was thought.
      const needed = growth(one, level);
      if (one.pins === 0 && needed > 0 && this.used + needed > this.terms.bytes()) this.stop(one);
      else {
        this.downloads.delete(one);
        this.forgetFailure(one);
        this.show(one, arrival);
      }
    } catch (thrown) {
      if (!isCurrent()) return;
      this.stop(one);
      this.fail(one, toBundleError(thrown, { ref: one.context.label, url: one.context.url }));
    }
    this.plan();
  }

  private show(one: Streamed, arrival?: Arrival): void {
    one.show(arrival);
    this.count++;
    this.terms.onSwap();
  }

  private stop(one: Streamed): void {
    const download = this.downloads.get(one);
    this.downloads.delete(one);
    if (download) one.context.node.release(download.holder);
  }

  private fail(one: Streamed, error: BundleError): void {
    const failure: Failure = { error, tries: (this.failures.get(one)?.tries ?? 0) + 1 };
    const again = (): void => {
      failure.timer = undefined;
      this.plan();
    };
    failure.timer = setTimeout(again, laterTryMs(failure.tries));
    this.failures.set(one, failure);
    // A load that waits for it reports it.
    if (failure.tries === 1 && one.pins === 0) this.terms.onError(error);
  }

  private forgetFailure(one: Streamed): void {
    clearTimeout(this.failures.get(one)?.timer);
    this.failures.delete(one);
  }
}
