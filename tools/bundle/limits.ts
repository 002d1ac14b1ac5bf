import { BundleError } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import type { BundleFolder } from './folder.js';

const { fileBytes, unpackedBytes, entries } = DEFAULT_LIMITS;

export const fileTooLarge = (ref: string, size: number): BundleError =>
  new BundleError('LIMIT', `has ${size} bytes, and the limit for one file is ${fileBytes}.`, { ref });

/** Refuses, by their sizes alone, files that a page would refuse. */
export function checkFileLimits(folder: BundleFolder, paths: readonly string[]): void {
  if (paths.length >= entries) {
    const problem = `has ${paths.length + 1} files, and the limit is ${entries}. Split the bundle.`;
    throw new BundleError('LIMIT', problem, { ref: folder.name });
  }
  for (const path of paths) {
    const size = folder.sizeOf(path);
    if (size > fileBytes) throw fileTooLarge(`${folder.name}/${path}`, size);
  }
}

export function checkPackSize(ref: string, size: number): void {
  if (size <= unpackedBytes) return;
  const problem = `takes ${size} bytes or more as a pack, and the limit is ${unpackedBytes}. Split the bundle.`;
  throw new BundleError('LIMIT', problem, { ref });
}
