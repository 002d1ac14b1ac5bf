import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onInterruption } from './interruption.js';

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
