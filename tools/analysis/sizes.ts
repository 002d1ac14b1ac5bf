import { wasBaked } from '../../lib/formats/pack/prwb.js';
import type { Bytes } from '../../lib/formats/text.js';
import { brotli } from '../bundle/compress.js';
import { contentHash } from '../bundle/indexer.js';
import type { FileReport } from './report.js';

export interface StoredFile {
  id: string;
  type: string;
  content: Bytes;
  /** Of a baked model that has them. */
  parts?: Bytes[];
}

/** The size of each file. Baked models get an even share of what they have in common. */
export function sizesOf(
  files: readonly StoredFile[],
  compress: boolean,
): Pick<FileReport, 'size' | 'compressed' | 'duplicateOf'>[] {
  const pieces = new Map<string, { size: number; compressed: number; paths: string[] }>();
  const piecesOf = files.map(({ id, content, parts = [] }) =>
    [content, ...parts].map((bytes) => {
      const hash = contentHash(bytes, 32);
      const compressed = (): number => (compress ? Math.min(brotli(bytes, 6).length, bytes.length) : 0);
      const piece = pieces.get(hash) ?? { size: bytes.length, compressed: compressed(), paths: [] };
      pieces.set(hash, piece);
      piece.paths.push(id);
      return piece;
    }),
  );
  return files.map(({ id, type }, at) => {
    const isBaked = wasBaked(type);
    const total = (key: 'size' | 'compressed'): number =>
      Math.round(
        piecesOf[at].reduce((sum, piece) => sum + piece[key] / (isBaked ? piece.paths.length : 1), 0),
      );
    const [{ size, paths }] = piecesOf[at];
    const duplicateOf = isBaked || size === 0 || paths[0] === id ? undefined : paths[0];
    return { size: total('size'), compressed: total('compressed'), duplicateOf };
  });
}
