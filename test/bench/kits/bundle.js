import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));

export function writeFiles(folder, files) {
  for (const [path, bytes] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
}

export const under = (prefix, files) => new Map([...files].map(([path, bytes]) => [prefix + path, bytes]));

/** Runs the built command, and gives its wall time in milliseconds. */
function command(...args) {
  const start = performance.now();
  execFileSync(process.execPath, [CLI, ...args], { stdio: 'pipe', maxBuffer: 2 ** 26 });
  return performance.now() - start;
}

/** A bundle in a temporary folder, and the routes by which the library can load it. */
export class Bundle {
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
    return command('index', this.folder);
  }

  /** Writes the pack, and gives the time taken. */
  pack(...flags) {
    return command('pack', this.folder, ...flags);
  }

  asFolder() {
    const files = new Map(this.files).set('index.js', readFileSync(join(this.folder, 'index.js')));
    return { loader: 'library', input: { name: this.name }, files: under(`${this.name}/`, files) };
  }

  asPack(...flags) {
    this.pack(...flags);
    const name = `${this.name}.prwb`;
    return {
      loader: 'library',
      input: { name },
      files: new Map([[name, readFileSync(`${this.folder}.prwb`)]]),
    };
  }
}
