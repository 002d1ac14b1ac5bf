import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { decodePath, encodePath, isInsidePath } from '../../lib/names/paths.js';
import { UsageError } from '../system/usage-error.js';
import { writeAtomically } from '../system/write-file.js';

/** A site lists its files in this, by which the next build knows what is its own to replace. */
export const SITE_LIST = '.three-bundles-site';

/** The content of each file of a site, by its path, read when it is written. */
export type Contents = Map<string, () => Uint8Array>;

function listedIn(out: string): string[] {
  const list = join(out, SITE_LIST);
  return existsSync(list) ? readFileSync(list, 'utf8').split('\n').map(decodePath) : [];
}

/** For a folder inside the app, where a file that no build wrote is likely to be the app's own. */
export function refuseToOverwrite(out: string, contents: Contents): void {
  const listed = new Set(listedIn(out));
  const taken = [...contents.keys()].find((path) => !listed.has(path) && existsSync(join(out, path)));
  if (taken === undefined) return;
  throw new UsageError(
    `${join(out, taken)} is not from an earlier build, so nothing was written. Delete it, or name another --out.`,
  );
}

/** Writes the files in their order. Deletes only what an earlier build wrote. */
export function replaceSite(out: string, contents: Contents): void {
  const before = listedIn(out);
  const writeList = (paths: Iterable<string>): void =>
    writeAtomically(join(out, SITE_LIST), [...new Set(paths)].map(encodePath).join('\n'));
  // A build that is interrupted leaves nothing unlisted.
  writeList([...before, ...contents.keys()]);
  for (const [path, read] of contents) writeAtomically(join(out, path), read());
  for (const path of before)
    if (isInsidePath(path) && !contents.has(path)) rmSync(join(out, path), { force: true });
  writeList(contents.keys());
}
