import { basename, resolve } from 'node:path';
import { watch } from 'chokidar';
import { isClutter } from './folder.js';

/** Editors and exporters write a file in several steps, and often many files in a row. */
const QUIET_MS = 60;

/** Calls `onChange` with the files that have changed, one call at a time. Resolves once it is watching. */
export async function watchFolders(
  roots: readonly string[],
  onChange: (files: string[]) => Promise<void>,
  onError: (error: unknown) => void,
): Promise<{ close(): Promise<void> }> {
  const ignored = (path: string): boolean => isClutter(basename(path)) && !roots.includes(resolve(path));
  const watcher = watch([...roots], {
    ignoreInitial: true,
    ignored,
    awaitWriteFinish: { stabilityThreshold: QUIET_MS, pollInterval: 20 },
  });
  const changed = new Set<string>();
  let timer: NodeJS.Timeout | undefined;
  let running = Promise.resolve();
  const flush = (): void => {
    const files = [...changed];
    changed.clear();
    running = running.then(() => onChange(files)).catch(onError);
  };
  watcher.on('error', onError).on('all', (_, file) => {
    changed.add(resolve(file));
    clearTimeout(timer);
    timer = setTimeout(flush, QUIET_MS);
  });
  await new Promise<void>((ready) => watcher.once('ready', ready));
  return {
    async close() {
      clearTimeout(timer);
      await Promise.all([watcher.close(), running]);
    },
  };
}
