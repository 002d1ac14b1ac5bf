import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { writePack, type PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { EXTENSIONS, kindOf } from '../../lib/kinds/file-kinds.js';
import { extensionOf } from '../../lib/names/paths.js';
import { gzip } from '../bundle/compress.js';
import type { BundleFolder } from '../bundle/folder.js';
import { computeIndex, type FreshIndex } from '../bundle/indexer.js';
import type { OnStep } from '../system/terminal.js';
import type { BakeReport } from './bake.js';

export interface PackOptions {
  raw?: boolean;
  quantize?: boolean;
  gzip?: boolean;
  format?: 'prwb' | 'bndl';
}

export interface Packed {
  bytes: Uint8Array;
  index: FreshIndex;
  report?: BakeReport;
}

/** The same folder always gives the same bytes. The folder itself is only read. */
export async function packFolder(
  folder: BundleFolder,
  options: PackOptions,
  onStep?: OnStep,
): Promise<Packed> {
  const index = await computeIndex(folder, onStep);
  const indexBytes = (index.state === 'of 2015' && folder.readIndex()) || index.bytes;
  let files: PackFile[] = index.paths.map((id) => ({
    id,
    type: typeOf(id, options.format),
    content: folder.read(id),
  }));
  // What others need comes first, so that it is being decoded while they download.
  files.sort((a, b) => rank(a.id) - rank(b.id));
  let report;
  if (!options.raw && options.format !== 'bndl') {
    ({ files, report } = await (
      await import('./bake.js')
    ).bake(files, index, options.quantize ?? false, onStep));
  }
  const pack = writePack(
    [{ id: INDEX_FILE, type: 'js', content: indexBytes }, ...files],
    options.format === 'bndl' ? 'BNDL' : 'PRWB',
  );
  return { bytes: options.gzip ? gzip(pack) : pack, index, report };
}

/** BNDL's own tools call an image `img`. */
function typeOf(path: string, format?: string): string {
  const extension = extensionOf(path);
  if (format === 'bndl' && /^(png|jpe?g|gif|bmp|webp|avif)$/.test(extension)) return 'img';
  return /^[a-z\d]{1,5}$/.test(extension) ? extension : 'bin';
}

function rank(path: string): number {
  if (extensionOf(path) === 'json') return kindOf(path) === 'geometry' ? 3 : 0;
  if (kindOf(path) === 'texture') return 1;
  return EXTENSIONS.mesh.includes(extensionOf(path))
    ? 3
    : extensionOf(path) === 'bin' || kindOf(path) === 'sound'
      ? 2
      : 0;
}
