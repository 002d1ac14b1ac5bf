import { isEncodable } from '../../../lib/formats/baked/encode-geometry.js';
import {
  encodeBlock,
  geometryStreams,
  type EncodedModel,
  type GeometryStreams,
} from '../../../lib/formats/baked/encode.js';
import { PINS, hasPins } from '../../../lib/formats/baked/pins.js';
import type { EncodedClips } from '../../../lib/formats/clips/encode.js';
import { encodeMesh, type EncodedMesh } from '../../../lib/formats/mesh/encode.js';
import type { GeometryData, ModelData } from '../../../lib/formats/model-data.js';
import { BLOCK_TYPES, SCENE_TYPE, PART_TYPES, partId } from '../../../lib/formats/pack/entries.js';
import type { Rounding } from '../../../lib/formats/rounding.js';
import type { SceneDescription } from '../../../lib/formats/stored/decoders.js';
import { encodeText } from '../../../lib/formats/text.js';
import type { LeveledFile, Levels } from '../../../lib/formats/pack/levels.js';
import { brotli } from '../../system/compress.js';
import { contentHash } from '../../disk/indexer.js';

// Lays encoded models out as entries of a pack: static ones in shared blocks, and the rest as `baked2` with parts.

/** Larger blocks compress a little better. Smaller ones leave less to decode after the last byte has arrived. */
const BLOCK_BYTES = 96_000;
const FIRST_BLOCK_BYTES = 16_000;

/** About what a model's nodes and materials take. */
const DESCRIPTION_BYTES = 300;

/** A block can win where values repeat, as on modelled low-poly shapes. It never does on this many free triangles. */
const DENSE_CORNERS = 60_000;

/** Entries that lie together in the pack, with the paths of the models that they hold. */
export interface Unit {
  models: string[];
  entries: LeveledFile[];
}

export interface GeometryJob {
  geometry: GeometryData;
  rounding?: Rounding;
  /** Its triangles may change their order. */
  reorder?: boolean;
}

/** A mesh part with its type, or streams for a block. */
export type EncodedGeometry = (EncodedMesh & { type: string }) | GeometryStreams;

const compressedSize = (bytes: Uint8Array): number => Math.min(brotli(bytes, 5).length, bytes.length);

/** A geometry in whichever of our encodings is smaller for it. */
export function encodeSmallest({ geometry, rounding, reorder }: GeometryJob): EncodedGeometry {
  const mesh = {
    ...encodeMesh(geometry, { rounding, reorder }),
    type: PART_TYPES.mesh[Number(hasPins(geometry))],
  };
  const isDense = reorder && (geometry.index ?? geometry.attributes[0].array).length > DENSE_CORNERS;
  if (isDense || geometry.morphs || !isEncodable(geometry)) return mesh;
  // A block would leave rounded skin weights with a sum other than 1.
  const exactWeights = rounding && new Map([...rounding].filter(([name]) => name !== 'skinWeight'));
  const inBlock = geometryStreams(geometry, exactWeights);
  return compressedSize(Buffer.concat(inBlock.streams)) < compressedSize(mesh.bytes) ? inBlock : mesh;
}

/** The first of two types, or the second if a geometry has pins, which a reader of the first would not apply. */
const typeFor = (types: readonly string[], geometries: readonly GeometryStreams[]): string =>
  types[Number(geometries.some(({ description }) => description.attributes.at(-1)?.[0] === PINS))];

export const streamBytes = ({ geometries }: EncodedModel): number =>
  geometries.flatMap(({ streams }) => streams).reduce((sum, { length }) => sum + length, DESCRIPTION_BYTES);

/** The paths of each block's models in one pack, in the order given. */
export function blocksOf(models: ReadonlyMap<string, EncodedModel>): string[][] {
  const blocks: string[][] = [];
  let room = 0;
  for (const [path, model] of models) {
    if (room <= 0) {
      blocks.push([]);
      // The first blocks are decoded before the engine has compiled the decoder, which takes ten times as long.
      room = Math.min(BLOCK_BYTES, blocks.length * FIRST_BLOCK_BYTES);
    }
    blocks[blocks.length - 1].push(path);
    room -= streamBytes(model);
  }
  return blocks;
}

/** Joins some of these static models into one block. */
export function blockUnit(paths: string[], models: ReadonlyMap<string, EncodedModel>): Unit {
  const members = paths.map((path) => models.get(path) as EncodedModel);
  const content = encodeBlock(members);
  const type = typeFor(
    BLOCK_TYPES,
    members.flatMap(({ geometries }) => geometries),
  );
  return { models: paths, entries: paths.map((id) => ({ id, type, content })) };
}

/** A `baked2` model's own entry, and then its parts. Each is named by its content, so that models share equal ones. */
export function sceneUnit(
  path: string,
  { geometries: _geometries, clips: _clips, ...model }: ModelData,
  encoded: readonly EncodedGeometry[],
  { tables, pools }: EncodedClips = { tables: new Map(), pools: new Map() },
  levels: readonly (Levels | undefined)[] = [],
): Unit {
  const parts: LeveledFile[] = [];
  const addPart = (type: string, content: Uint8Array, own?: Levels): string => {
    const name = contentHash(content, 12);
    parts.push({ id: partId(name), type, content, ...(own && { levels: own }) });
    return name;
  };
  const addBlock = (geometries: GeometryStreams[], own?: Levels): string =>
    addPart(
      typeFor(PART_TYPES.geometries, geometries),
      encodeBlock([{ description: { nodes: [], materials: [] }, geometries }]),
      own,
    );
  // A geometry with levels is fetched by itself.
  const together = encoded.filter(
    (geometry, at): geometry is GeometryStreams => 'streams' in geometry && !levels[at],
  );
  const blockName = together.length > 0 ? addBlock(together) : '';
  let inBlock = 0;
  const description: SceneDescription = {
    ...model,
    geometries: encoded.map((geometry, at) => {
      if ('bytes' in geometry) return [addPart(geometry.type, geometry.bytes, levels[at]), 0];
      return levels[at] ? [addBlock([geometry], levels[at]), 0] : [blockName, inBlock++];
    }),
  };
  const clips = tables.get(path);
  if (clips) {
    description.clips = [
      addPart(PART_TYPES.clips, clips.table),
      ...clips.pools.map((pool) => addPart(PART_TYPES.tracks, pools.get(pool) as Uint8Array)),
    ];
  }
  return {
    models: [path],
    entries: [{ id: path, type: SCENE_TYPE, content: encodeText(JSON.stringify(description)) }, ...parts],
  };
}
