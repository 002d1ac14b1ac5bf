import { accessSync, constants, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import type { Bytes } from '../../lib/formats/text.js';
import { isInsidePath } from '../../lib/names/paths.js';
import { UsageError } from '../system/terminal.js';
import { isWithin, listFolder, realPathOf, type Access } from './listing.js';

/** A bundle's folder on disk. Its paths use forward slashes on every system. */
export class BundleFolder {
  readonly root: string;
  readonly name: string;

  constructor(
    folder: string,
    readonly access: Access = {},
  ) {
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
    return this.survey().paths;
  }

  /** `realFolders` are the folders that the files lie in. `isPartial` says that a link was not to be followed. */
  survey(): { paths: string[]; realFolders: string[]; isPartial: boolean } {
    const paths: string[] = [];
    const realFolders: string[] = [];
    let isPartial = false;
    const walk = (folder: string, ancestors: readonly string[]): void => {
      const real = realPathOf(this.locate(folder));
      // A link may lead back to a folder that holds it.
      if (ancestors.includes(real)) return;
      realFolders.push(real);
      for (const { name, type, path: file } of listFolder(this.locate(folder), this.access)) {
        const path = folder + name;
        if (type === 'broken link') throw new UsageError(`${file} is a link to nothing. Mend or delete it.`);
        if (!isInsidePath(path))
          throw new UsageError(`${file} has a name that reads as a path on Windows. Rename it.`);
        if (type === 'forbidden link') isPartial = true;
        else if (type === 'folder') walk(`${path}/`, [...ancestors, real]);
        else if (path !== INDEX_FILE) paths.push(path);
      }
    };
    // Only what is inside may be skipped: a bundle that cannot be read is not an empty one.
    accessSync(this.root, constants.R_OK | constants.X_OK);
    walk('', []);
    return { paths: paths.sort(), realFolders, isPartial };
  }

  /** Refuses a place to write to that is part of the bundle, by whatever links either is reached. */
  refuseAsOutput(out: string): void {
    const places = [realPathOf(out), join(realPathOf(dirname(resolve(out))), basename(out))];
    if (this.survey().realFolders.some((folder) => places.some((place) => isWithin(folder, place))))
      throw new UsageError(`--out is inside ${this.name}, which would then pack it. Name another place.`);
  }

  sizeOf(path: string): number {
    return statSync(this.locate(path)).size;
  }

  locate(path: string): string {
    return join(this.root, path);
  }

  read(path: string): Bytes {
    return readBytes(this.locate(path));
  }

  readIndex(): Bytes | undefined {
    const file = this.locate(INDEX_FILE);
    if (this.access.mayRead?.(file) === false) return undefined;
    return statSync(file, { throwIfNoEntry: false }) && this.read(INDEX_FILE);
  }
}

/** Not a Buffer, whose `slice` does not copy. */
export function readBytes(file: string): Bytes {
  const { buffer, byteOffset, length } = readFileSync(file);
  return new Uint8Array(buffer, byteOffset, length);
}
