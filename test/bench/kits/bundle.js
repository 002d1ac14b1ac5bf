import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { runCommand } from '../harness/command.js';

export function writeFiles(folder, files) {
  for (const [path, bytes] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
}

export const under = (prefix, files) => new Map([...files].map(([path, bytes]) => [prefix + path, bytes]));

/** A bundle in a temporary folder, and the routes by which the library can load it. */
export class Bundle {
  /** Each pack written so far, by its flags. */
  #packs = new Map();

  constructor(folder, files) {
    this.folder = folder;
    this.name = basename(folder);
    this.files = files;
    writeFiles(folder, files);
    this.index();
  }

  /** Indexes from nothing, and gives the time taken. */
  index() {
    rmSync(join(this.folder, 'index.js'), { force: true });
    return runCommand(['index', this.folder]).ms;
  }

  #pack(flags, settings) {
    const cost = runCommand(['pack', this.folder, ...flags], settings);
    this.#packs.set(flags.join(), readFileSync(`${this.folder}.prwb`));
    return { ...cost, bytes: this.#packs.get(flags.join()).length };
  }

  /** Writes the pack, and gives `{ ms, peakBytes, bytes }`. The cache is a new one, unless it is given. */
  timePack(flags, { cache = mkdtempSync(`${this.folder}-cache-`), heapMb } = {}) {
    return this.#pack(flags, { cache, heapMb });
  }

  asFolder() {
    const files = new Map(this.files).set('index.js', readFileSync(join(this.folder, 'index.js')));
    return { loader: 'library', input: { name: this.name }, files: under(`${this.name}/`, files) };
  }

  asPack(...flags) {
    if (!this.#packs.has(flags.join())) this.#pack(flags);
    const name = `${this.name}.prwb`;
    return {
      loader: 'library',
      input: { name },
      files: new Map([[name, this.#packs.get(flags.join())]]),
    };
  }
}
