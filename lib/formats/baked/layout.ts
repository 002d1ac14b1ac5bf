import type { GeometryData, ModelData } from '../model-data.js';

// What the encoder and the decoder of `baked1` agree on. docs/pack-format.md describes it. Packs that users
// have stored depend on every number and every rounding here: a change needs a new encoding beside this one.

/** The streams of a block. Each holds like data of all its models, which is what lets a compressor shrink it. */
export const DESCRIPTIONS = 0;
export const TRIANGLES = 1;
export const FIRST_POSITIONS = 2;
export const LATER_POSITIONS = 3;
export const POSITION_DISTANCES = 4;
export const VERTICES = 5;
/** Then come these for positions, normals, UVs and all other attributes in turn. */
export const ITEMS = 0;
export const ITEM_DISTANCES = 1;
export const SCALARS = 2;
export const SCALAR_DISTANCES = 3;
export const HIGH_BYTES = 4;
export const LOW_BYTES = 5;
export const STREAM_COUNT = 6 + 4 * 6;

export const streamsOf = (name: string): number =>
  6 + 6 * (name === 'position' ? 0 : name === 'normal' ? 1 : name.startsWith('uv') ? 2 : 3);

/** In a triangle's code, a corner that is not one of the last triangle's. */
export const FRESH = 3;

/** How a corner's position, or a vertex's value, is given. */
export const NEW = 0;
export const FAR = 1;
/** For a value: that of the corner before, or of the last vertex at the same position. */
export const AS_NEIGHBOR = 2;
export const AS_TWIN = 3;
/** For a position: this and up are the open edges at the corner before. */
export const EDGE = 2;
export const MOST_EDGES = 8;

/** A scalar's code below this is the number of bytes in its difference from the prediction. */
export const REPEAT = 5;
export const REPEAT_NEGATED = 6;

export const ARRAY_TYPES = [
  Float32Array,
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
];

/** How an attribute's values map to integers: times a scale, or as the bits of a float when the scale is 0. */
export type AttributeDescription = [
  name: string,
  itemSize: number,
  scale: number,
  flags: number,
  arrayType: number,
];

export const NORMALIZED = 1;
/** Rounded directions, to be given unit length again. */
export const UNIT = 2;
/** Normals that are not stored, because `computeNormals` gives them: for each vertex, or for each position. */
export const BY_VERTEX = 4;
export const BY_POSITION = 8;

export interface GeometryDescription extends Omit<GeometryData, 'attributes' | 'index'> {
  attributes: AttributeDescription[];
  vertices: number;
  /** Absent when the geometry has no index. */
  indices?: number;
  /** Vertices that the index does not use. */
  unused?: number;
}

/** A geometry that is equal to an earlier one in the block is given as that one's number. */
export type ModelDescription = Omit<ModelData, 'geometries'> & {
  geometries: (GeometryDescription | number)[];
};

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** A float's bits are put in order, so that near values have near integers, and `~n` is the negated value. */
export function toInteger(value: number, scale: number): number {
  if (scale !== 0) return (value * scale + (value < 0 ? -0.5 : 0.5)) | 0;
  float[0] = value;
  return floatBits[0] < 0 ? floatBits[0] ^ 0x7fffffff : floatBits[0];
}

export function toValue(integer: number, scale: number): number {
  if (scale !== 0) return integer / scale;
  floatBits[0] = integer < 0 ? integer ^ 0x7fffffff : integer;
  return float[0];
}
