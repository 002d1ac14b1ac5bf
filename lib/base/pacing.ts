import { aborted } from './error.js';

/** Work may start for this long in one task. What it sets off must also fit under a long task's 50 ms. */
const SLICE_MS = 5;

let sliceEnd: number | undefined;
let waiting: (() => void)[] = [];

function startSlice(): number {
  // Unlike a timer, a message is neither delayed by 4 ms nor throttled in a background tab.
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    sliceEnd = undefined;
    if (waiting.length === 0) return;
    const end = startSlice();
    let done = 0;
    do waiting[done++]();
    while (done < waiting.length && performance.now() < end);
    waiting = waiting.slice(done);
  };
  port2.postMessage(null);
  return (sliceEnd = performance.now() + SLICE_MS);
}

/** Does `work` now, or in a later task if this one has had its share of the main thread. */
export function paced<T>(work: () => T | Promise<T>): Promise<T> {
  const run = async (): Promise<T> => work();
  if (waiting.length === 0 && performance.now() < (sliceEnd ?? startSlice())) return run();
  return new Promise((resolve) => waiting.push(() => resolve(run())));
}

/** Resolves now, or in a later task if this one has had its share of the main thread. */
export const yieldToEventLoop = (): Promise<void> => paced(() => {});

/** Resolves once no paced work is under way. */
export async function afterPacedWork(): Promise<void> {
  do await new Promise((later) => setTimeout(later, SLICE_MS));
  while (sliceEnd !== undefined);
}

/** Long work that yields every few milliseconds. */
export type Sliced<T> = Generator<void, T>;

/** Does the work without freezing the page, unless `signal` stops it. */
export async function inSlices<T>(work: Sliced<T>, signal?: AbortSignal): Promise<T> {
  const next = (): IteratorResult<void, T> => {
    if (signal?.aborted) throw aborted();
    return work.next();
  };
  let step = next();
  while (!step.done) step = await paced(next);
  return step.value;
}

export function atOnce<T>(work: Sliced<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** How many numbers can be copied or compared in about a millisecond. A multiple of 2, 3 and 4. */
export const LIGHT_WORK = 60_000;

/** Does `work` for 0 to `count`, `size` at a time. An engine optimises a loop in `work` better than one in a generator. */
export function* inRanges(
  count: number,
  size: number,
  work: (from: number, to: number) => void,
): Sliced<void> {
  for (let from = 0; from < count; from += size) {
    work(from, Math.min(from + size, count));
    yield;
  }
}
