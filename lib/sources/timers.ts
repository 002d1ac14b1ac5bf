/** Returns a function that ends the watch. */
export function watchForStall(seconds: number, lastHeard: () => number, onStall: () => void): () => void {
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
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    signal?.addEventListener('abort', () => resolve(clearTimeout(timer)), { once: true });
  });
}
