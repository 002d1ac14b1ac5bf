import type { Warn } from '../../base/warning.js';
import type { JsonObject } from '../json.js';
import { floats, srgbToLinear, type AttributeData } from '../model-data.js';
import { COLOR, FIRST_UV, VERTEX, type Corner } from './legacy-faces.js';
import { numberIn, numbersIn } from './legacy-values.js';

/** `size` numbers for each corner, from a list that has `stride` for each item. `none` stands in for any that it lacks. */
export const gather = (
  corners: readonly Corner[],
  column: number,
  pool: readonly number[],
  size: number,
  { stride = size, none = 0 } = {},
): Float32Array =>
  Float32Array.from({ length: corners.length * size }, (_, at) => {
    const place = corners[Math.floor(at / size)][column] ?? -1;
    return place < 0 || at % size >= stride ? none : (pool[place * stride + (at % size)] ?? none);
  });

/** For each corner, the first that has its vertex, so that computed normals are smooth across a seam. */
export function firstOfEachVertex(corners: readonly Corner[]): number[] {
  const firsts = new Map<number, number>();
  return corners.map(([vertex], at) => {
    if (!firsts.has(vertex)) firsts.set(vertex, at);
    return firsts.get(vertex) ?? at;
  });
}

export const uvAttributes = (
  corners: readonly Corner[],
  layers: readonly number[][],
  isTopDown: boolean,
): AttributeData[] =>
  layers.map((uvs, layer) => {
    const values = gather(corners, FIRST_UV + layer, uvs, 2).map((value, at) =>
      isTopDown && at % 2 ? 1 - value : value,
    );
    return floats(layer === 0 ? 'uv' : `uv${layer}`, values, 2);
  });

export function colorAttributes(corners: readonly Corner[], hexColors: readonly number[]): AttributeData[] {
  if (!corners.some((corner) => corner[COLOR] >= 0)) return [];
  const channels = hexColors.flatMap((hex) =>
    [16, 8, 0].map((shift) => srgbToLinear(((hex >> shift) & 255) / 255)),
  );
  return [floats('color', gather(corners, COLOR, channels, 3, { none: 1 }), 3)];
}

export function skinAttributes(corners: readonly Corner[], json: JsonObject, warn: Warn): AttributeData[] {
  const weights = numbersIn(json, 'skinWeights');
  if (weights.length === 0) return [];
  const stride = numberIn(json.influencesPerVertex) || 2;
  if (stride > 4) warn('LEFT_OUT', `has ${stride} bones for each vertex. All but the first 4 are left out.`);
  const bones = gather(corners, VERTEX, numbersIn(json, 'skinIndices'), 4, { stride });
  return [
    { name: 'skinIndex', array: new Uint16Array(bones), itemSize: 4 },
    floats('skinWeight', gather(corners, VERTEX, weights, 4, { stride }), 4),
  ];
}
