import { readFileSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import type { Bytes } from '../../lib/formats/text.js';
import { isInsidePath } from '../../lib/names/paths.js';
import { UsageError } from '../system/usage-error.js';

/** What systems and editors leave beside a file, and the sources that assets are exported from. */
const CLUTTER =
  /^(\..*|thumbs\.db|ehthumbs\.db|desktop\.ini|__macosx|node_modules|\$recycle\.bin|icon\r|#.*#|~\$.*)$|(~|\.(blend\d*|psd|psb|xcf|kra|ai|max|mb|ma|c4d|ztl|zpr|spp|sbs|afphoto|afdesign|aseprite|bak|orig|tmp|sw[op]|meta|prwb|bndl))$/i;

export const isClutter = (name: string): boolean => CLUTTER.test(name);

/** A bundle's folder on disk. Its paths use forward slashes on every system. */
export class BundleFolder {
  readonly root: string;
  readonly name: string;

  constructor(folder: string) {
    this.root = resolve(folder);
    this.name = basename(this.root);
    const stats = statSync(this.root, { throwIfNoEntry: false });
    if (!stats?.isDirectory())
      throw new UsageError(
        `${folder} ${stats ? 'is a file, not a folder' : 'does not exist'}. Name a bundle's folder.`,
      );
  }

  /** Every file but the index and clutter, in an order that depends on no system or locale. */
  paths(): string[] {
    const paths: string[] = [];
    const walk = (folder: string, ancestors: readonly string[]): void => {
      const real = realpathSync(this.locate(folder));
      // A link may lead back to a folder that holds it.
      if (ancestors.includes(real)) return;
      for (const entry of readdirSync(real, { withFileTypes: true })) {
        if (isClutter(entry.name)) continue;
        const path = folder + entry.name;
        const stats = entry.isSymbolicLink() ? statSync(this.locate(path), { throwIfNoEntry: false }) : entry;
        if (!stats) throw new UsageError(`${this.locate(path)} is a link to nothing. Mend or delete it.`);
        if (!isInsidePath(path))
          throw new UsageError(`${this.locate(path)} has a name that reads as a path on Windows. Rename it.`);
        if (stats.isDirectory()) walk(`${path}/`, [...ancestors, real]);
        else if (stats.isFile() && path !== INDEX_FILE) paths.push(path);
      }
    };
    walk('', []);
    return paths.sort();
  }

  locate(path: string): string {
    return join(this.root, path);
  }

  read(path: string): Bytes {
    return readBytes(this.locate(path));
  }

  readIndex(): Bytes | undefined {
    return statSync(this.locate(INDEX_FILE), { throwIfNoEntry: false }) && this.read(INDEX_FILE);
  }
}

/** Not a Buffer, whose `slice` does not copy. */
export function readBytes(file: string): Bytes {
  const { buffer, byteOffset, length } = readFileSync(file);
  return new Uint8Array(buffer, byteOffset, length);
}
