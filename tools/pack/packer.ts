import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { isStatic } from '../../lib/formats/model-data.js';
import { writePack, type PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { extensionOf, fileName } from '../../lib/names/paths.js';
import { isModelKind } from '../../lib/names/reference.js';
import { BundleNames } from '../disk/bundle-names.js';
import type { BundleFolder } from '../disk/folder.js';
import { computeIndex, withFields, type FreshIndex } from '../disk/indexer.js';
import { checkFileLimits, checkPackSize, checkReferenceDepth, checkStoredFiles } from '../disk/limits.js';
import type { Runner } from '../jobs/runner.js';
import type { FileSettings } from '../settings/settings-file.js';
import type { Settings } from '../settings/settings.js';
import { gzip } from '../system/compress.js';
import { UsageError, type OnStep } from '../system/terminal.js';
import type { Draft } from './draft.js';
import { inOrder } from './order.js';
import { splitPack, type PieceFile } from './pieces.js';
import { levelCounts, sizeRows, type BakeReport } from './report.js';

export interface PackOptions extends Pick<FileSettings, 'quality' | 'textures' | 'maxTexture' | 'sounds'> {
  raw?: boolean;
  quantize?: boolean;
  optimize?: boolean;
  gzip?: boolean;
  /** Write a root and pieces, in place of one file. */
  split?: boolean;
  /** Store large images and dense geometry at several levels. */
  stream?: boolean;
  format?: 'prwb' | 'bndl';
  /** One of the settings' variants. */
  variant?: string;
}

/** What packing uses, besides its options. */
export interface Packing {
  runner: Runner;
  settings: Settings;
  progress(label: string): OnStep;
  /** To pack only some of the files that an index of the whole folder lists. */
  pruning?: { index: FreshIndex; kept: ReadonlySet<string> };
}

export interface Packed {
  bytes: Uint8Array;
  /** Of a split pack, whose `bytes` are its root. */
  pieces: PieceFile[];
  index: FreshIndex;
  entries: readonly PackFile[];
  /** Whether a baked model has more than still shapes, such as a skin, a clip or a light. */
  hasScenes: boolean;
  hasNodes: boolean;
  report?: BakeReport;
}

/** The same folder and settings always give the same bytes. The folder itself is only read. */
export async function packFolder(
  folder: BundleFolder,
  options: PackOptions,
  packing: Packing,
): Promise<Packed> {
  const { runner, settings, pruning } = packing;
  const { raw, format, quantize = false, stream, quality, textures, maxTexture, sounds, variant } = options;
  const [optimize, split] = [stream || (options.optimize ?? false), stream || options.split];
  const progress = (label: string): OnStep => packing.progress(`${folder.name}: ${label}`);
  checkFileLimits(
    folder,
    [...(pruning?.kept ?? folder.paths())].filter((path) => !settings.isExcluded(folder.locate(path))),
  );
  const index = pruning?.index ?? (await computeIndex(folder, progress('indexing')));
  const packed = await withoutExcluded(folder, index, settings, pruning?.kept);
  const isBaked = !raw && format !== 'bndl';
  const mayShrink = (path: string): boolean =>
    isBaked &&
    (isModelKind(kindOf(path)) || (optimize && (kindOf(path) === 'texture' || extensionOf(path) === 'wav')));
  checkPackSize(folder.name, leastSize(packed, mayShrink));
  checkReferenceDepth(folder.name, packed.refs);
  const sources = packed.paths.map((id) => ({ id, type: typeOf(id, format), content: folder.read(id) }));
  const draft: Draft = {
    bundle: new BundleNames(folder.name, packed.paths, packed.bundles),
    files: new Map(sources.map((file) => [file.id, file])),
    refs: packed.refs,
    models: new Map(),
    units: [],
    report: { baked: 0, raw: [], substituted: [], fallbacks: [], whole: [], errors: [] },
  };
  const settingsFor = (path: string): FileSettings =>
    settings.forFile(folder.locate(path), { quality, textures, maxTexture, sounds }, variant);
  if (isBaked)
    await (
      await import('./bake.js')
    ).bake(draft, { runner, quantize, optimize, split, stream, settingsFor, progress });

  const entries = inOrder(draft);
  await checkStoredFiles(folder.name, entries);
  if (optimize) draft.report.sizes = sizeRows(sources, entries, draft.report.embeddedBytes ?? 0);
  if (stream) draft.report.levels = levelCounts(entries);
  const indexBytes = (packed === index && index.state === 'of 2015' && folder.readIndex()) || packed.bytes;
  const cut = split ? splitPack(withoutSpares(draft, packed), entries, packed.json, options.gzip) : undefined;
  const pack =
    cut?.root ??
    writePack(
      [{ id: INDEX_FILE, type: 'js', content: indexBytes }, ...entries],
      format === 'bndl' ? 'BNDL' : 'PRWB',
    );
  checkPackSize(folder.name, pack.length);
  return {
    bytes: options.gzip ? gzip(pack) : pack,
    pieces: cut?.pieces ?? [],
    index,
    entries,
    hasScenes: ![...draft.models.values()].every(isStatic),
    hasNodes: [...index.mentions].some(
      ([path, { modules = [] }]) =>
        draft.files.has(path) && modules.some((id) => /^three\/(webgpu|tsl)$/.test(id)),
    ),
    report: isBaked ? draft.report : undefined,
  };
}

/** A baked model's fallback images can still be loaded by name, but are not downloaded with it. */
function withoutSpares(draft: Draft, { mentions }: FreshIndex): Draft {
  const refs = new Map(draft.refs);
  for (const model of draft.models.keys()) {
    const { paths = [], spares = [] } = mentions.get(model) ?? {};
    if (spares.length === 0) continue;
    const read = paths.filter((written) => !spares.includes(written));
    const needed = new Set(read.map((written) => draft.bundle.companion(written, model)));
    refs.set(model, refs.get(model)?.filter((ref) => needed.has(ref)) ?? []);
  }
  return { ...draft, refs };
}

/** What the files that stay as they are take up. Equal files are stored once. */
function leastSize({ json }: FreshIndex, mayShrink: (path: string) => boolean): number {
  const files = Object.entries(json.files as Record<string, { hash: string; size: number }>);
  const sizes = new Map(files.filter(([path]) => !mayShrink(path)).map(([, { hash, size }]) => [hash, size]));
  return [...sizes.values()].reduce((sum, size) => sum + size, 0);
}

async function withoutExcluded(
  folder: BundleFolder,
  index: FreshIndex,
  settings: Settings,
  kept?: ReadonlySet<string>,
): Promise<FreshIndex> {
  const excluded = new Set(index.paths.filter((path) => settings.isExcluded(folder.locate(path))));
  const paths = new Set(index.paths.filter((path) => !excluded.has(path) && (kept?.has(path) ?? true)));
  if (paths.size === index.paths.length) return index;
  for (const path of paths) {
    const needed = index.refs.get(path)?.find((ref) => excluded.has(ref));
    if (needed)
      throw new UsageError(`${folder.name}/${path} needs ${needed}, which ${settings.file} excludes.`);
  }
  const partial = await computeIndex(folder, undefined, [...paths]);
  const leftOut = [
    ...new Set(index.paths.filter((path) => !paths.has(path) && !excluded.has(path)).map(fileName)),
  ];
  return leftOut.length > 0 ? withFields(partial, { leftOut }) : partial;
}

/** BNDL's own tools call an image `img`. */
function typeOf(path: string, format?: string): string {
  const extension = extensionOf(path);
  if (format === 'bndl' && /^(png|jpe?g|gif|bmp|webp|avif)$/.test(extension)) return 'img';
  return /^[a-z\d]{1,5}$/.test(extension) ? extension : 'bin';
}
