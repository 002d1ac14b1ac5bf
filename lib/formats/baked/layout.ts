import type { GeometryData, ModelData } from '../model-data.js';

// What the encoder and the decoder of `baked1` agree on. docs/pack-format.md describes it. Packs that users
// have stored depend on every number and every rounding here: a change needs a new encoding beside this one.

export * from './kernel/symbols.js';

/** The first of an attribute's six streams. */
export const streamsOf = (name: string): number =>
  6 + 6 * (name === 'position' ? 0 : name === 'normal' ? 1 : name.startsWith('uv') ? 2 : 3);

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
