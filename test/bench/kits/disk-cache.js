import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeFiles } from './bundle.js';
import { readFolder } from './model-folder.js';

/** A file of the project, to put in a recipe: a script, or the manifest that holds a tool's version. */
export const projectFile = (path) => readFileSync(new URL(`../../../${path}`, import.meta.url));

/** The files that `make` gives, kept between runs for as long as `recipe` and the input `files` stay the same. */
export async function cachedFiles(recipe, files, make) {
  const hash = createHash('sha256');
  for (const part of recipe) hash.update(part).update('\0');
  for (const [path, bytes] of files) hash.update(`${path}\0${bytes.length}\0`).update(bytes);
  const cache = join(tmpdir(), `three-bundles-bench-peers-${hash.digest('hex').slice(0, 16)}`);
  if (existsSync(cache)) return readFolder(cache);

  const made = await make();
  const draft = mkdtempSync(`${cache}-`);
  writeFiles(draft, made);
  // Another run may have made the same files meanwhile.
  if (existsSync(cache)) rmSync(draft, { recursive: true });
  else renameSync(draft, cache);
  return made;
}
