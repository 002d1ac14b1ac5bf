import { statSync } from 'node:fs';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { BundleFolder } from '../disk/folder.js';
import type { Access } from '../disk/listing.js';
import { readPackFile } from '../disk/pack-file.js';
import type { ListedFile } from './report.js';
import { sizesOf } from './sizes.js';

/** What can be said of the files in a folder or a pack without loading any. */
export async function listFiles(target: string, access: Access): Promise<ListedFile[]> {
  if (statSync(target).isDirectory()) {
    const folder = new BundleFolder(target, access);
    return folder.paths().map((path) => ({ path, kind: kindOf(path), size: folder.sizeOf(path) }));
  }
  const stored = readPackFile(target).filter(({ id }) => id !== INDEX_FILE);
  const sizes = await sizesOf(stored);
  return stored.map(({ id }, at) => ({ path: id, kind: kindOf(id), size: sizes[at].size }));
}
