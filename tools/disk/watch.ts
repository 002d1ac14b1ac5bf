import { lstatSync, readlinkSync, statSync, watch, type FSWatcher, type Stats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isClutter, listFolder, realPathOf, type Access } from './listing.js';

/** Editors and exporters write a file in several steps, and often many files in a row. */
const QUIET_MS = 60;

interface Known {
  /** Of a file. It differs after any save. */
  stamp?: string;
  /** Of a folder: the paths in it. */
  children?: Set<string>;
  watchers: FSWatcher[];
}

/**
 * Calls `onChange` with the files that have come, changed or gone, one call at a time. The system watches a folder
 * and not its name, so an event only says where to look: the disk is then compared with what was there before.
 */
export function watchFolders(
  roots: readonly string[],
  onChange: (files: string[]) => Promise<void>,
  onError: (error: unknown) => void,
  { mayRead }: Access = {},
): { close(): Promise<void> } {
  const known = new Map<string, Known>();
  /** When each path that is still to be looked at was last written to. */
  const touched = new Map<string, number>();
  const changed = new Set<string>();
  let timer: NodeJS.Timeout | undefined;
  let running = Promise.resolve();

  const touch = (path: string): void => {
    touched.set(path, performance.now());
    timer ??= setTimeout(settle, QUIET_MS);
  };

  const watchNames = (folder: string, onName: (name: string | null) => void): FSWatcher[] => {
    try {
      return [watch(folder, (_, name) => onName(name)).on('error', () => onName(null))];
    } catch (error) {
      if (!/^(ENOENT|ENOTDIR|EACCES|EPERM|ELOOP)$/.test((error as NodeJS.ErrnoException).code ?? ''))
        onError(error);
      return [];
    }
  };

  /** Hears when `target`, which `path` stands for, is saved or replaced. */
  const watchFromAbove = (target: string, path: string): FSWatcher[] =>
    watchNames(dirname(target), (name) => (name === null || name === basename(target)) && touch(path));

  /** `above` has the real paths of the folders that hold `path`, to which a link may lead back. */
  const look = (path: string, above: readonly string[], isGone = false): void => {
    const before = known.get(path);
    const { stats, target } = isGone ? {} : statThroughLink(path, mayRead);
    const now: Known = { watchers: target ? watchFromAbove(target, path) : [] };
    const real = stats?.isDirectory() ? realPathOf(path) : undefined;
    if (stats?.isFile()) now.stamp = `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    if (real && !above.includes(real)) {
      const onName = (name: string | null): unknown => isClutter(name ?? '') || touch(join(path, name ?? ''));
      now.watchers.push(...watchNames(path, onName));
      now.children = new Set(listFolder(path).map((entry) => entry.path));
      for (const child of now.children) look(child, [...above, real]);
    }
    for (const child of before?.children ?? []) if (!now.children?.has(child)) look(child, [], true);
    for (const watcher of before?.watchers ?? []) watcher.close();
    if (now.stamp !== before?.stamp) changed.add(path);
    if (!stats && !target) return void known.delete(path);
    known.set(path, now);
    known.get(dirname(path))?.children?.add(path);
  };

  const foldersAbove = (path: string): string[] =>
    known.has(dirname(path)) && dirname(path) !== path
      ? [realPathOf(dirname(path)), ...foldersAbove(dirname(path))]
      : [];

  function settle(): void {
    const count = changed.size;
    for (const [path, time] of touched) {
      if (performance.now() - time < QUIET_MS) continue;
      touched.delete(path);
      look(path, foldersAbove(path));
    }
    // A round that finds nothing new ends the burst of saves.
    if (count > 0 && changed.size === count) {
      const files = [...changed];
      changed.clear();
      running = running.then(() => onChange(files)).catch(onError);
    }
    timer = touched.size + changed.size > 0 ? setTimeout(settle, QUIET_MS) : undefined;
  }

  const outer = roots.flatMap((root) => watchFromAbove(root, root));
  for (const root of roots) look(root, []);
  changed.clear();
  return {
    close() {
      clearTimeout(timer);
      for (const watcher of [...outer, ...[...known.values()].flatMap(({ watchers }) => watchers)])
        watcher.close();
      return running;
    },
  };
}

/** What is at a path now, and for a link, where it leads or would lead. */
function statThroughLink(path: string, mayRead: Access['mayRead']): { stats?: Stats; target?: string } {
  let target;
  try {
    const stats = lstatSync(path);
    if (!stats.isSymbolicLink()) return { stats };
    target = realPathOf(resolve(realPathOf(dirname(path)), readlinkSync(path)));
    return { target, stats: mayRead?.(path) === false ? undefined : statSync(path) };
  } catch {
    return { target };
  }
}
