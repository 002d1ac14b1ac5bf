const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const cleanups = new Set<() => void>();

function onSignal(signal: NodeJS.Signals): void {
  for (const cleanup of cleanups) cleanup();
  cleanups.clear();
  for (const name of SIGNALS) process.off(name, onSignal);
  // A program that runs these tools may have its own way to end.
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

/** Runs `cleanup` if Ctrl-C ends the process before the function that this gives has been called. */
export function onInterruption(cleanup: () => void): () => void {
  if (cleanups.size === 0) for (const name of SIGNALS) process.on(name, onSignal);
  cleanups.add(cleanup);
  const forget = (): void => {
    if (cleanups.delete(cleanup) && cleanups.size === 0)
      for (const name of SIGNALS) process.off(name, onSignal);
  };
  // A signal that has come is heard only once the event loop has gone round.
  return () => void setImmediate(() => setImmediate(forget));
}

/** Ctrl-C waits for `work`, which is synchronous, since Node runs no listener in the middle of it. */
export function uninterrupted(work: () => void): void {
  const release = onInterruption(() => {});
  try {
    work();
  } finally {
    release();
  }
}
