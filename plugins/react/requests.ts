import type { Handle, Library } from '../../lib/api.js';

/** The life of something that mounted components use. It ends when the last of them has unmounted. */
export class Lifetime {
  hasEnded = false;
  private users = 0;

  constructor(private readonly onEnd: () => void) {}

  /** Returns the function that ends this use. */
  use(): () => void {
    this.users++;
    return () => {
      this.users--;
      // StrictMode mounts again at once, and so may another component in the same commit.
      queueMicrotask(() => this.endIfUnused());
    };
  }

  endIfUnused(): void {
    if (this.users > 0 || this.hasEnded) return;
    this.hasEnded = true;
    this.onEnd();
  }
}

/** React never says that it has thrown a render away, so what no component mounts with is let go after two such waits. */
const UNCLAIMED_MS = 5000;

/**
 * React renders a failed component again before it shows the boundary, and that must meet the same failure. A large
 * tree can take several tasks to get there, so a failure that is asked for again at once is kept for longer.
 */
const FAILURE_KEPT_MS = [0, 50, 250, 1000];
const AT_ONCE_MS = 1000;

/** A page is not idle between the tasks of one render. Safari and workers cannot tell, and a busy game never is. */
function whenIdle(call: () => void): void {
  if (typeof requestIdleCallback === 'function') requestIdleCallback(call, { timeout: 200 });
  else call();
}

/** One load, which every render that names its reference shares. */
interface SharedLoad {
  readonly lifetime: Lifetime;
  /** Never rejects. */
  readonly settled: Promise<void>;
  /** How many failures came straight before it. */
  readonly repeats: number;
  handle?: Handle<unknown>;
  failure?: { error: unknown; forgottenAt?: number };
  /** Stops the wait for a component to mount. */
  stopWaiting?(): void;
}

export type Loaded = Required<Pick<SharedLoad, 'handle' | 'lifetime'>>;

/** The loads of one library's hooks. They are kept here because a component that suspends loses its state. */
export class Requests {
  private readonly byRef = new Map<string, SharedLoad>();
  private readonly pending = new Set<Promise<void>>();

  constructor(private readonly library: Library) {}

  /** For a render. It starts all the loads, throws a promise while one is under way, and the error of one that has failed. */
  read(refs: readonly string[]): Loaded[] {
    const requests = refs.map((ref) => this.current(ref));
    for (const request of requests) this.waitForMount(request);
    const failures = requests.flatMap(({ failure, repeats }) => (failure ? { failure, repeats } : []));
    for (const { failure, repeats } of failures) {
      const keptMs = FAILURE_KEPT_MS[Math.min(repeats, FAILURE_KEPT_MS.length - 1)];
      setTimeout(() => whenIdle(() => (failure.forgottenAt ??= performance.now())), keptMs);
    }
    if (failures.length > 0) throw failures[0].failure.error;
    const loading = requests.filter(({ handle }) => !handle);
    if (loading.length > 0) throw Promise.race(loading.map(({ settled }) => settled));
    return requests as Loaded[];
  }

  private current(ref: string): SharedLoad {
    const known = this.byRef.get(ref);
    if (!known) return this.start(ref, 0);
    const forgottenAt = known.failure?.forgottenAt;
    if (forgottenAt === undefined) return known;
    known.lifetime.endIfUnused();
    return this.start(ref, performance.now() - forgottenAt < AT_ONCE_MS ? known.repeats + 1 : 0);
  }

  private start(ref: string, repeats: number): SharedLoad {
    const settled: Promise<void> = this.library
      .acquire(ref)
      .then(
        (handle) => (request.handle = handle),
        (error: unknown) => (request.failure = { error }),
      )
      .then(() => void this.pending.delete(settled));
    const lifetime = new Lifetime(() => {
      this.byRef.delete(ref);
      request.stopWaiting?.();
      request.handle?.release();
    });
    const request: SharedLoad = { lifetime, settled, repeats };
    this.byRef.set(ref, request);
    this.pending.add(settled);
    return request;
  }

  /** The render may still be waiting for another load, however slow, so the second wait starts when those have ended. */
  private waitForMount(request: SharedLoad): void {
    request.stopWaiting?.();
    let isWaiting = true;
    let timer = setTimeout(async () => {
      await Promise.all(this.pending);
      if (isWaiting) timer = setTimeout(() => request.lifetime.endIfUnused(), UNCLAIMED_MS);
    }, UNCLAIMED_MS);
    request.stopWaiting = () => {
      isWaiting = false;
      clearTimeout(timer);
    };
  }
}
