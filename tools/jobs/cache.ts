import { createHash, type Hash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { Deserializer, Serializer } from 'node:v8';
import { writeAtomically } from '../system/safe-files.js';

/** Past this, the results that have gone unused for longest are deleted. */
const MOST_BYTES = 2 ** 31;
const DIGEST_BYTES = 32;
const ENTRY_NAME = /^[\da-f]{40}\.step$/;

const digestOf = (key: string, bytes: Uint8Array): Buffer =>
  createHash('sha256').update(key).update(bytes).digest();

/** Where other build tools keep theirs: in the project's node_modules, or else in the user's home. */
export function cacheFolder(from = process.cwd()): string {
  const { THREE_BUNDLES_CACHE, XDG_CACHE_HOME } = process.env;
  if (THREE_BUNDLES_CACHE) return resolve(THREE_BUNDLES_CACHE);
  if (existsSync(join(from, 'node_modules'))) return join(from, 'node_modules/.cache/three-bundles');
  if (dirname(from) !== from) return cacheFolder(dirname(from));
  return join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'three-bundles');
}

/** The results of build steps, on disk. It only saves time, so one that is damaged or cannot be written is no error. */
export class StepCache {
  private hasGrown = false;

  constructor(private readonly folder: string) {}

  read(key: string): { value: unknown } | undefined {
    try {
      const stored = readFileSync(this.fileOf(key));
      const content = stored.subarray(DIGEST_BYTES);
      if (!digestOf(key, content).equals(stored.subarray(0, DIGEST_BYTES))) return undefined;
      const reader = new Deserializer(content);
      reader.readHeader();
      utimesSync(this.fileOf(key), new Date(), new Date());
      return { value: reader.readValue() };
    } catch {
      return undefined;
    }
  }

  write(key: string, value: unknown): void {
    const writer = new Serializer();
    writer.writeHeader();
    writer.writeValue(value);
    const content = writer.releaseBuffer();
    try {
      writeAtomically(this.fileOf(key), Buffer.concat([digestOf(key, content), content]));
      this.hasGrown = true;
    } catch {
      // The step is done again next time.
    }
  }

  prune(): void {
    try {
      if (this.hasGrown) this.deleteOldest();
    } catch {
      // Another build may have deleted the folder, or own some of its files.
    }
  }

  private deleteOldest(): void {
    const entries = readdirSync(this.folder)
      .filter((name) => ENTRY_NAME.test(name))
      .map((name) => ({
        file: join(this.folder, name),
        stats: statSync(join(this.folder, name), { throwIfNoEntry: false }),
      }))
      .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0));
    let total = 0;
    for (const { file, stats } of entries) {
      total += stats?.size ?? 0;
      if (total > MOST_BYTES) rmSync(file, { force: true });
    }
  }

  private fileOf(key: string): string {
    return join(this.folder, `${key}.step`);
  }
}

/** A name for plain data, which depends on its content alone. V8's own serialisation also shows how it was made. */
export function cacheKey(value: unknown): string {
  const hash = createHash('sha256');
  hash.update(feed(hash, value, ''));
  return hash.digest('hex').slice(0, 40);
}

/** Text is gathered in `pending` and handed on, because each call into the hash costs more than a short string. */
function feed(hash: Hash, value: unknown, pending: string): string {
  if (typeof value === 'string') return pending + JSON.stringify(value);
  if (typeof value !== 'object' || value === null)
    return `${pending}${Object.is(value, -0) ? '-0' : String(value)};`;
  if (ArrayBuffer.isView(value)) {
    hash
      .update(`${pending}${Object.prototype.toString.call(value)}${value.byteLength}:`)
      .update(value as Uint8Array);
    return '';
  }
  const isList = Symbol.iterator in value;
  let text = `${pending}${isList ? '[' : '{'}`;
  for (const item of isList ? (value as Iterable<unknown>) : Object.entries(value))
    text = feed(hash, item, text);
  return `${text}]`;
}
