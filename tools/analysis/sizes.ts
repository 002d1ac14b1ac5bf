import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Bytes } from '../../lib/formats/text.js';
import { brotli } from '../system/compress.js';
import { contentHash } from '../disk/indexer.js';
import type { FileReport } from './report.js';

export interface StoredFile {
  id: string;
  isBaked?: boolean;
  reencodedAs?: string;
  levels?: number;
  content: Bytes;
  /** Of a baked model that has them. */
  parts?: Bytes[];
}

interface Piece {
  size: number;
  compressed: number;
  paths: string[];
}

/**
 * The size of each file. Baked models get an even share of what they have in common. Compressed sizes take time, and
 * are worked out only if there is a `compressedByHash` to keep them in.
 */
export async function sizesOf(
  files: readonly StoredFile[],
  compressedByHash?: Map<string, number>,
): Promise<Pick<FileReport, 'size' | 'compressed' | 'duplicateOf'>[]> {
  const pieces = new Map<string, Piece>();
  const piecesOf: Piece[][] = [];
  for (const { id, content, parts = [] } of files) {
    // A server answers between files.
    await nextTurn();
    const own = [content, ...parts].map((bytes) => {
      const hash = contentHash(bytes, 32);
      if (compressedByHash?.has(hash) === false)
        compressedByHash.set(hash, Math.min(brotli(bytes, 6).length, bytes.length));
      const piece = pieces.get(hash) ?? {
        size: bytes.length,
        compressed: compressedByHash?.get(hash) ?? 0,
        paths: [],
      };
      pieces.set(hash, piece);
      piece.paths.push(id);
      return piece;
    });
    piecesOf.push(own);
  }
  return files.map(({ id, isBaked }, at) => {
    const total = (key: 'size' | 'compressed'): number =>
      Math.round(
        piecesOf[at].reduce((sum, piece) => sum + piece[key] / (isBaked ? piece.paths.length : 1), 0),
      );
    const [{ size, paths }] = piecesOf[at];
    const duplicateOf = isBaked || size === 0 || paths[0] === id ? undefined : paths[0];
    return { size: total('size'), compressed: total('compressed'), duplicateOf };
  });
}
