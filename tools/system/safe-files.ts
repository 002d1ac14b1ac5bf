import { randomBytes } from 'node:crypto';
import { mkdirSync, renameSync, rmSync, writeFileSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Whoever reads the file meanwhile, a web server say, gets all of the old or all of the new. Makes its folder. */
export function writeAtomically(file: string, content: Uint8Array | string): void {
  const temporary = join(dirname(file), `.${randomBytes(6).toString('hex')}.tmp`);
  mkdirSync(dirname(file), { recursive: true });
  uninterrupted(() => {
    try {
      writeFileSync(temporary, content);
      renameSync(temporary, file);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}

/** Gives `work` an empty folder, which is deleted afterwards, or when Ctrl-C ends the process. */
export async function withTemporaryFolder<T>(work: (folder: string) => T | Promise<T>): Promise<T> {
  let folder: string | undefined;
  const remove = (): void => {
    if (folder) rmSync(folder, { recursive: true, force: true });
  };
  // This comes first, so that there is no moment at which a signal would leave the folder behind.
  const release = onInterruption(remove);
  try {
    folder = mkdtempSync(join(tmpdir(), 'three-bundles-'));
    return await work(folder);
  } finally {
    remove();
    release();
  }
}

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
function onInterruption(cleanup: () => void): () => void {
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
