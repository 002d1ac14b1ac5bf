import { BORROW, type Lender, type Loan } from '../../lib/loan.js';
import { Lifetime } from './lifetime.js';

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
  loan?: Loan;
  failure?: { error: unknown; forgottenAt?: number };
  /** Stops the wait for a component to mount. */
  stopWaiting?(): void;
}

/** The loads of one library's hooks. They are kept here because a component that suspends loses its state. */
export class Requests {
  private readonly byRef = new Map<string, SharedLoad>();
  private readonly pending = new Set<Promise<void>>();

  constructor(private readonly lender: Lender) {}

  /** For a render. It throws a promise while `ref` loads, and the error if that has failed. */
  read(ref: string): { loan: Loan; lifetime: Lifetime } {
    const request = this.current(ref);
    const { loan, failure, lifetime } = request;
    this.waitForMount(request);
    if (loan) return { loan, lifetime };
    if (!failure) throw request.settled;
    const keptMs = FAILURE_KEPT_MS[Math.min(request.repeats, FAILURE_KEPT_MS.length - 1)];
    setTimeout(() => whenIdle(() => (failure.forgottenAt ??= performance.now())), keptMs);
    throw failure.error;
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
    const settled: Promise<void> = this.lender[BORROW](ref)
      .then(
        (loan) => (request.loan = loan),
        (error: unknown) => (request.failure = { error }),
      )
      .then(() => void this.pending.delete(settled));
    const lifetime = new Lifetime(() => {
      this.byRef.delete(ref);
      request.stopWaiting?.();
      request.loan?.end();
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
