import { isPart } from '../../lib/formats/pack/entries.js';
import type { PackFile } from '../../lib/formats/pack/prwb-writer.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { isModelKind } from '../../lib/names/reference.js';
import { extensionOf } from '../../lib/names/paths.js';
import type { LeveledFile } from '../../lib/formats/pack/levels.js';
import { brotli } from '../system/compress.js';
import { formatBytes, plural } from '../system/text.js';
import type { Terminal } from '../system/terminal.js';

export interface BakeReport {
  baked: number;
  /** Files that are stored as they are, and why. */
  raw: { path: string; reason: string }[];
  /** Images that are optimised, but in another format than was asked for, and why. */
  substituted: { path: string; reason: string }[];
  /** Files that failed the proof of an encoding, and what became of them. Each reason follows the file's name. */
  fallbacks: { path: string; reason: string }[];
  /** What is large enough for levels but has none, and why. */
  whole: { path: string; reason: string }[];
  /** Only for a streamed build: how many have levels, and the bytes of their coarsest. */
  levels?: { images: number; geometries: number; coarsestBytes: number };
  /** The largest error of each sort, with the file that has it. */
  errors: string[];
  /** The size of the images that lay inside models. */
  embeddedBytes?: number;
  /** Only for an optimised pack. */
  sizes?: SizeRow[];
  /** Of the images that were looked at. */
  gpuBytes?: { before: number; after: number };
}

export interface SizeRow {
  kind: string;
  before: number;
  after: number;
  /** About what a host that compresses will send. */
  compressed: number;
}

/** An error to two digits, and never less than it is. */
export function roundedUp(error: number): string {
  const nearest = error.toPrecision(2);
  if (Number(nearest) >= error) return nearest;
  return (Number(nearest) + 10 ** (Math.floor(Math.log10(error)) - 1)).toPrecision(2);
}

const KINDS = ['models', 'images', 'sounds', 'other'] as const;

function kindOfEntry(id: string): (typeof KINDS)[number] {
  const extension = extensionOf(id);
  if (isPart(id) || extension === 'bin' || isModelKind(kindOf(id))) return 'models';
  if (kindOf(id) === 'sound') return 'sounds';
  return kindOf(id) === 'texture' && extension !== 'json' ? 'images' : 'other';
}

/** `embedded` is the size of the images that lay inside models, which count as images before as well as after. */
export function sizeRows(
  before: readonly PackFile[],
  after: readonly PackFile[],
  embedded: number,
): SizeRow[] {
  return KINDS.map((kind) => {
    const contents = (files: readonly PackFile[]): Uint8Array[] => [
      ...new Set(files.filter(({ id }) => kindOfEntry(id) === kind).map(({ content }) => content)),
    ];
    const stored = Buffer.concat(contents(after));
    const moved = { models: -embedded, images: embedded, sounds: 0, other: 0 }[kind];
    return {
      kind,
      before: contents(before).reduce((sum, { length }) => sum + length, moved),
      after: stored.length,
      compressed: kind === 'images' ? stored.length : Math.min(brotli(stored, 5).length, stored.length),
    };
  }).filter(({ before: size }) => size > 0);
}

export function levelCounts(entries: readonly LeveledFile[]): BakeReport['levels'] {
  const leveled = entries.filter(({ levels }) => levels);
  const geometries = leveled.filter(({ id }) => isPart(id)).length;
  const coarsestBytes = leveled.reduce((sum, { levels }) => sum + (levels?.coarser[0].gpuBytes ?? 0), 0);
  return { images: leveled.length - geometries, geometries, coarsestBytes };
}

export function printReport(
  terminal: Terminal,
  { baked, raw, substituted, fallbacks, whole, levels, errors, sizes, gpuBytes }: BakeReport,
): void {
  if (baked > 0) terminal.print(`  ${plural(baked, 'model')} baked`);
  for (const { path, reason } of raw) terminal.print(`  stored raw: ${path} ${reason}`);
  for (const { path, reason } of substituted) terminal.print(`  in another format: ${path} ${reason}`);
  for (const { path, reason } of fallbacks) terminal.print(`  in a safer form: ${path} ${reason}`);
  if (levels)
    terminal.print(
      `  levels for ${plural(levels.images, 'image')} and ${plural(levels.geometries, 'shape')}, whose coarsest take ${formatBytes(levels.coarsestBytes)} on the GPU`,
    );
  for (const line of whole.map(({ path, reason }) => `  comes whole: ${path} ${reason}`).sort())
    terminal.print(line);
  const row = (label: string, ...cells: string[]): void =>
    terminal.print(`  ${label.padEnd(18)}${cells.map((cell) => cell.padStart(13)).join('')}`);
  if (sizes) row('', 'before', 'after', 'with brotli');
  for (const { kind, before, after, compressed } of sizes ?? [])
    row(kind, ...[before, after, compressed].map(formatBytes));
  if (gpuBytes?.before) row('images on the GPU', formatBytes(gpuBytes.before), formatBytes(gpuBytes.after));
  for (const error of errors) terminal.print(`  largest error in ${error}`);
}
