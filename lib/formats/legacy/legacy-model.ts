import { badFile } from '../../base/error.js';
import type { Warn } from '../../base/warning.js';
import { reportLost } from '../repairs.js';
import { isObject, objectsIn, type JsonObject } from '../json.js';
import { floats, indexArrayFor, srgbToLinear, type ModelData, type AttributeData } from '../model-data.js';
import { completeNormals, computeNormals } from '../normals.js';
import { placedAt, sampledOrigin } from '../sampled-origin.js';
import { NORMAL, readFaces, VERTEX, weld, COLOR, FIRST_UV, type Corner } from './legacy-faces.js';
import { legacyMaterial } from './legacy-material.js';
import { coordinates, numberIn, numbersIn, textIn } from './legacy-values.js';

export interface LegacyModel extends ModelData {
  morphTargets: { name: string; positions: Float32Array }[];
}

export const isLegacyModel = (json: JsonObject): boolean =>
  Array.isArray((isObject(json.data) ? json.data : json).vertices);

/**
 * JSON model format 3, and the `Geometry` of format 4, neither of which three has read since r125.
 * `hasNode` is false where only the geometry is taken, so that no node can hold a far place for it.
 */
export function parseLegacyModel(file: JsonObject, hasNode = true): LegacyModel {
  const warnings: Parameters<Warn>[] = [];
  const warn: Warn = (...warning) => warnings.push(warning);
  const json = isObject(file.data) ? file.data : file;
  const scale = 1 / (numberIn(json.scale) || 1);
  const written = coordinates(json);
  const origin =
    hasNode && objectsIn(json.bones, 'bones').length === 0
      ? sampledOrigin(Math.floor(written.length / 3), (vertex, axis) => written[vertex * 3 + axis] * scale)
      : undefined;
  const place = (value: number, at: number): number => value * scale - (origin?.[at % 3] ?? 0);
  const positions = written.map(place);
  const isSound = (vertex: number): boolean =>
    [0, 1, 2].every((axis) => Number.isFinite(Math.fround(positions[vertex * 3 + axis])));
  if (positions.length % 3 !== 0)
    throw badFile(`has ${positions.length} numbers in "vertices", which takes three for each vertex.`);
  const layers = (Array.isArray(json.uvs) ? json.uvs : [])
    .map((uvs) => numbersIn({ uvs }, 'uvs'))
    .filter(({ length }) => length > 0);
  const pools = { normals: numbersIn(json, 'normals'), colors: numbersIn(json, 'colors') };
  const counts = [
    positions.length / 3,
    pools.normals.length / 3,
    pools.colors.length,
    ...layers.map(({ length }) => length / 2),
  ];
  const { corners, index, groups } = weld(readFaces(numbersIn(json, 'faces'), counts, isSound, warn));
  if (index.length === 0) {
    for (let vertex = 0; vertex < counts[VERTEX]; vertex++)
      if (isSound(vertex)) corners.push([vertex, -1, -1]);
    reportLost(counts[VERTEX] - corners.length, corners.length, 'point', warn);
  }

  const position = floats('position', gather(corners, VERTEX, positions, 3), 3);
  const normals = completeNormals(gather(corners, NORMAL, pools.normals, 3), () =>
    computeNormals(position.array, index, firstOfEachVertex(corners)),
  );
  const attributes = [
    position,
    floats('normal', normals, 3),
    ...uvAttributes(corners, layers, isTopDown(file)),
    ...colorAttributes(corners, pools.colors),
    ...skinAttributes(corners, json, warn),
  ];

  for (const field of ['morphColors', 'morphNormals'])
    if (Array.isArray(json[field]) && json[field].length > 0)
      warn('LEFT_OUT', `has "${field}", which are left out.`);

  const materials = objectsIn(json.materials, 'materials').map((material) =>
    legacyMaterial(material, layers.length),
  );
  const used =
    materials.length > 0
      ? Array.from(
          { length: Math.max(materials.length, ...groups.map((group) => group[2] + 1)) },
          (_, at) => at,
        )
      : undefined;
  const faces = index.length > 0 && { index: indexArrayFor(corners.length).from(index), groups };
  return placedAt(origin, {
    ...(warnings.length > 0 && { warnings }),
    nodes: [{ type: faces ? 'Mesh' : 'Points', geometry: 0, materials: used }],
    geometries: [{ attributes, ...faces, name: textIn(file.name) }],
    materials,
    morphTargets: objectsIn(json.morphTargets, 'morphTargets').map((target, at) => {
      const moved = numbersIn(target, 'vertices').map(place);
      if (moved.length !== positions.length)
        throw badFile(
          `has ${moved.length / 3} vertices in morph target ${at}, and ${counts[VERTEX]} in the model.`,
        );
      return { name: textIn(target.name) ?? String(at), positions: gather(corners, VERTEX, moved, 3) };
    }),
  });
}

/** Exporters turned v over until format 3.1, when three began to turn images over instead. */
const isTopDown = (file: JsonObject): boolean =>
  (numberIn(isObject(file.metadata) ? file.metadata.formatVersion : file.version) ?? 4) <= 3;

/** `size` numbers for each corner, from a list that has `stride` for each item. `none` stands in for any that it lacks. */
const gather = (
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
function firstOfEachVertex(corners: readonly Corner[]): number[] {
  const firsts = new Map<number, number>();
  return corners.map(([vertex], at) => {
    if (!firsts.has(vertex)) firsts.set(vertex, at);
    return firsts.get(vertex) ?? at;
  });
}

const uvAttributes = (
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

function colorAttributes(corners: readonly Corner[], hexColors: readonly number[]): AttributeData[] {
  if (!corners.some((corner) => corner[COLOR] >= 0)) return [];
  const channels = hexColors.flatMap((hex) =>
    [16, 8, 0].map((shift) => srgbToLinear(((hex >> shift) & 255) / 255)),
  );
  return [floats('color', gather(corners, COLOR, channels, 3, { none: 1 }), 3)];
}

function skinAttributes(corners: readonly Corner[], json: JsonObject, warn: Warn): AttributeData[] {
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
