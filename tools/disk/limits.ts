import { BundleError, overLimit } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { tidyDds } from '../../lib/formats/dds.js';
import { readGltf } from '../../lib/formats/gltf.js';
import { checkImageSize, readImageSize, type ImageSize } from '../../lib/formats/image-header.js';
import { readKtx2Header } from '../../lib/formats/ktx2-header.js';
import { readEntries } from '../../lib/formats/pack/entries.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import type { Bytes } from '../../lib/formats/text.js';
import { kindOf, loadsByNameOnly } from '../../lib/kinds/file-kinds.js';
import { tidyGltf } from '../../lib/kinds/model/gltf/gltf-document.js';
import { extensionOf } from '../../lib/names/paths.js';
import type { BundleFolder } from './folder.js';
import { findMentions } from './mentions.js';

const { fileBytes, unpackedBytes, entries, referenceDepth } = DEFAULT_LIMITS;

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

/** Refuses the files that a pack holds unbaked, and that a page would refuse for what their headers say. */
export async function checkStoredFiles(bundle: string, files: readonly PackFile[]): Promise<void> {
  for (const [id, { stored, isBaked, reencodedAs }] of readEntries(files).files) {
    // As in `check`, an FBX or SVG file may be only source art.
    if (isBaked || !kindOf(id) || loadsByNameOnly(id)) continue;
    try {
      await readHeader(id, reencodedAs ?? extensionOf(id), stored.content as Bytes);
    } catch (error) {
      // A file that is only broken is packed as it is, and fails as it does from the folder.
      if (error instanceof BundleError && error.code === 'LIMIT')
        throw new BundleError('LIMIT', error.problem, { ref: `${bundle}/${id}` });
    }
  }
}

async function readHeader(path: string, format: string, bytes: Bytes): Promise<unknown> {
  if (format === 'gltf' || format === 'glb')
    return tidyGltf((await readGltf(bytes, DEFAULT_LIMITS)).json, DEFAULT_LIMITS);
  if (format === 'json') return findMentions(path, bytes);
  if (format === 'dds') return tidyDds(bytes, DEFAULT_LIMITS);
  return kindOf(path) === 'texture' && checkImageSize(await imageSizeOf(format, bytes), DEFAULT_LIMITS);
}

async function imageSizeOf(format: string, bytes: Bytes): Promise<ImageSize | undefined> {
  switch (format) {
    case 'ktx2':
      return readKtx2Header(bytes);
    case 'hdr':
      return (await import('../../lib/kinds/texture/hdr.js')).readSize(bytes);
    case 'exr':
      return (await import('../../lib/kinds/texture/exr.js')).readSize(bytes);
    case 'tga':
      return (await import('../../lib/kinds/texture/tga.js')).readSize(bytes);
    default:
      return readImageSize(bytes);
  }
}

/** Refuses a file that starts too long a chain of references. Modules load in another way, and do not count. */
export function checkReferenceDepth(bundle: string, refs: ReadonlyMap<string, readonly string[]>): void {
  // Each round drops the files that end a chain. Those that are left for good lead into a cycle, which is another fault.
  let left = new Set([...refs.keys()].filter((path) => extensionOf(path) !== 'js'));
  for (let depth = 1; ; depth++) {
    const known = left;
    left = new Set([...known].filter((path) => refs.get(path)?.some((ref) => known.has(ref))));
    if (left.size === known.size) return;
    if (depth <= referenceDepth) continue;
    const { problem } = overLimit('starts too long a chain of references', 'referenceDepth', referenceDepth);
    throw new BundleError('LIMIT', problem, {
      ref: `${bundle}/${[...known].find((path) => !left.has(path))}`,
    });
  }
}
