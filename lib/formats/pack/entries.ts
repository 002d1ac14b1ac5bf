import type { Bounds } from '../bounds.js';
import type { GeometryData } from '../model-data.js';

// What the ids and types of a pack's entries mean. docs/pack-format.md describes them. No file of a bundle starts with a
// dot, so the folders here are the pack's own.

/** The types of a block of baked models. In the second, a geometry may have pins. */
export const BLOCK_TYPES = ['baked1', 'baked3'];

/** The type of one baked model whose geometries and keyframes are entries of their own, its parts. */
export const SCENE_TYPE = 'baked2';

/**
 * The types of a model's parts. `geometries` are a block of one model that has only geometries. In the second type of
 * a pair, a geometry may have pins.
 */
export const PART_TYPES = {
  mesh: ['mesh1', 'mesh2'],
  geometries: ['geometries1', 'geometries2'],
  clips: 'clips1',
  tracks: 'tracks1',
};

/** The type of a file with no bytes of its own, because they are part of a baked model. */
export const ABSORBED_TYPE = 'absorbed';

/** The type of an MTL file's materials as JSON, kept beside it so that a baked pack needs no parser. */
export const MATERIALS_TYPE = 'materials1';

export const isBakedModel = (type: string): boolean => type === SCENE_TYPE || BLOCK_TYPES.includes(type);

/** The type of an image or a sound that was encoded again, and keeps its name. */
export const reencodedType = (extension: string): string => `as-${extension}`;

export const embeddedId = (name: string): string => `.images/${name}`;
export const partId = (name: string): string => `.parts/${name}`;
export const originalId = (path: string): string => `.originals/${path}`;
export const previewId = (path: string): string => `.previews/${path}`;
/** A coarser level of an image or a part. The coarsest is 0. */
export const levelId = (id: string, level: number): string => `.levels/${level}/${id}`;
/** Named by the MTL file's checksum, so that equal files share them. */
export const materialsId = (check?: string): string => `.materials1/${check}`;

export const isPart = (id: string): boolean => id.startsWith(partId(''));
export const isLevel = (id: string): boolean => id.startsWith('.levels/');
export const isEmbedded = (id: string): boolean => id.startsWith(embeddedId(''));

/** One file of a split build, as its root lists it. */
export interface Piece {
  readonly name: string;
  /** Before any compression. */
  readonly size: number;
  readonly check: string;
}

/** What a pack lists for each thing that it stores. */
export interface Listed {
  readonly id: string;
  readonly type: string;
  readonly check?: string;
  /** In a split build: the piece that it lies in, and then those of its parts. */
  readonly pieces?: readonly Piece[];
  /** In a streamed build: the pieces that stand in for those, where it or a part of it has levels. */
  readonly coarsePieces?: readonly Piece[];
  /** The coarsest comes first, and the last is the thing itself. */
  readonly levels?: readonly Level[];
  /** Of a geometry that has levels, at full detail. */
  readonly bounds?: Bounds;
}

/** An image or a geometry at one level of detail. */
export interface Level {
  readonly stored: Listed;
  /** For a geometry, about how far it is from the full one. For an image, the width of a texel in UVs. */
  readonly error: number;
  readonly gpuBytes: number;
}

/** One that has `levels` is only the coarsest of them. Its bounds are still those of the finest. */
export type LeveledGeometry = GeometryData & Pick<Listed, 'levels'>;

/** One file of a bundle, with all that its pack keeps for it. */
export interface Entry<Stored = Listed> {
  readonly stored: Stored;
  /** Baking has replaced the file's own bytes: it is a model, or a buffer of one. */
  readonly isBaked?: boolean;
  /** The extension of the format that an image or a sound was encoded in again. */
  readonly reencodedAs?: string;
  /** A small copy of an image, to show until the image has arrived. */
  readonly preview?: Stored;
  /** A baked file's own bytes, for a reader that the app may register. */
  readonly original?: Stored;
  /** What an MTL file defines. */
  readonly materials?: Stored;
}

/** A pack's files by path, among them the images that were inside its models, and its models' parts by name. */
export function readEntries<Stored extends Pick<Listed, 'id' | 'type' | 'check'>>(
  listed: Iterable<Stored>,
): { files: Map<string, Entry<Stored>>; parts: Map<string, Stored> } {
  const byId = new Map(Array.from(listed, (stored) => [stored.id, stored]));
  const [files, parts] = [new Map<string, Entry<Stored>>(), new Map<string, Stored>()];
  for (const [id, stored] of byId) {
    const { type, check } = stored;
    if (isPart(id)) parts.set(id.slice(partId('').length), stored);
    if (/^\.(parts|originals|previews|levels|materials1)\//.test(id)) continue;
    files.set(id, {
      stored,
      isBaked: isBakedModel(type) || type === ABSORBED_TYPE,
      reencodedAs: /^as-(\w+)$/.exec(type)?.[1],
      preview: byId.get(previewId(id)),
      original: byId.get(originalId(id)),
      materials: byId.get(materialsId(check)),
    });
  }
  return { files, parts };
}
