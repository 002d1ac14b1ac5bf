import { badFile } from '../../base/error.js';
import type { Warn } from '../../base/warning.js';
import { reportLost } from '../blemishes.js';
import { isNumbers, isObject, objectsIn, wrongValue, type JsonObject } from '../json.js';
import {
  floats,
  indexArrayFor,
  srgbToLinear,
  type AttributeData,
  type MaterialValues,
  type ModelData,
  type TextureUse,
} from '../model-data.js';
import { completeNormals, computeNormals } from '../normals.js';
import { placedAt, sampledOrigin } from '../sampled-origin.js';

/** The bits of a face's first number, which say what follows it. */
const QUAD = 1;
const MATERIAL = 2;
const FACE_UV = 4;
const CORNER_UVS = 8;
const FACE_NORMAL = 16;
const CORNER_NORMALS = 32;
const FACE_COLOR = 64;
const CORNER_COLORS = 128;

export interface LegacyModel extends ModelData {
  morphTargets: { name: string; positions: Float32Array }[];
}

/** A corner's places in the lists of vertices, normals and colours, and then of each layer's UVs; -1 for none. */
type Corner = number[];

export const isLegacyModel = (json: JsonObject): boolean =>
  Array.isArray((isObject(json.data) ? json.data : json).vertices);

const numberIn = (value: unknown): number | undefined =>
  (typeof value === 'number' || typeof value === 'string') && Number.isFinite(+value) ? +value : undefined;

const textIn = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

function list(json: JsonObject, field: string): number[] {
  const value = json[field] ?? [];
  if (!isNumbers(value)) throw wrongValue(field, value, 'a list of numbers.');
  return value;
}

/** `JSON.stringify` writes NaN as null. */
function coordinates(json: JsonObject): number[] {
  const { vertices } = json;
  if (!Array.isArray(vertices) || !vertices.includes(null)) return list(json, 'vertices');
  const numbers = list({ vertices: vertices.map((value) => value ?? 0) }, 'vertices');
  return numbers.map((value, at) => (vertices[at] === null ? NaN : value));
}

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
    .map((uvs) => list({ uvs }, 'uvs'))
    .filter(({ length }) => length > 0);
  const pools = { normals: list(json, 'normals'), colors: list(json, 'colors') };
  const counts = [
    positions.length / 3,
    pools.normals.length / 3,
    pools.colors.length,
    ...layers.map(({ length }) => length / 2),
  ];
  const { corners, index, groups } = weld(readFaces(list(json, 'faces'), counts, isSound, warn));
  if (index.length === 0) {
    for (let vertex = 0; vertex < counts[0]; vertex++) if (isSound(vertex)) corners.push([vertex, -1, -1]);
    reportLost(counts[0] - corners.length, corners.length, 'point', warn);
  }

  const gather = (
    pool: readonly number[],
    column: number,
    size: number,
    stride = size,
    none = 0,
  ): Float32Array =>
    Float32Array.from({ length: corners.length * size }, (_, at) => {
      const place = corners[Math.floor(at / size)][column] ?? -1;
      return place < 0 || at % size >= stride ? none : (pool[place * stride + (at % size)] ?? none);
    });
  const position = floats('position', gather(positions, 0, 3), 3);
  const attributes: AttributeData[] = [position];
  const firstAt = new Map<number, number>();
  const shared = corners.map(([vertex], at) => firstAt.get(vertex) ?? (firstAt.set(vertex, at), at));
  attributes.push(
    floats(
      'normal',
      completeNormals(gather(pools.normals, 1, 3), () => computeNormals(position.array, index, shared)),
      3,
    ),
  );
  // Exporters turned v over until format 3.1, when three began to turn images over instead.
  const topDown = (numberIn(isObject(file.metadata) ? file.metadata.formatVersion : file.version) ?? 4) <= 3;
  layers.forEach((uvs, layer) => {
    const values = gather(uvs, 3 + layer, 2).map((value, at) => (topDown && at % 2 ? 1 - value : value));
    attributes.push(floats(layer === 0 ? 'uv' : `uv${layer}`, values, 2));
  });
  if (corners.some((corner) => corner[2] >= 0))
    attributes.push(floats('color', gather(pools.colors.flatMap(channels), 2, 3, 3, 1), 3));
  if (list(json, 'skinWeights').length > 0) {
    const influences = numberIn(json.influencesPerVertex) || 2;
    if (influences > 4)
      warn('LEFT_OUT', `has ${influences} bones for each vertex. All but the first 4 are left out.`);
    attributes.push({
      name: 'skinIndex',
      array: new Uint16Array(gather(list(json, 'skinIndices'), 0, 4, influences)),
      itemSize: 4,
    });
    attributes.push(floats('skinWeight', gather(list(json, 'skinWeights'), 0, 4, influences), 4));
  }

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
      const moved = list(target, 'vertices').map(place);
      if (moved.length !== positions.length)
        throw badFile(
          `has ${moved.length / 3} vertices in morph target ${at}, and ${counts[0]} in the model.`,
        );
      return { name: textIn(target.name) ?? String(at), positions: gather(moved, 0, 3) };
    }),
  });
}

const channels = (hex: number): number[] =>
  [16, 8, 0].map((shift) => srgbToLinear(((hex >> shift) & 255) / 255));

/** The corners of the triangles, by material. `counts` has the length of each list that a corner picks from. */
function readFaces(
  faces: readonly number[],
  counts: readonly number[],
  isSound: (vertex: number) => boolean,
  warn: Warn,
): Map<number, Corner[]> {
  const lacking = new Set<string>();
  let lost = 0;
  const byMaterial = new Map<number, Corner[]>();
  let at = 0;
  const next = (count: number, what: string): number => {
    if (at >= faces.length) throw badFile('has a list of faces that ends in the middle of a face.');
    const value = faces[at++];
    // Exporters number normals, colours and UVs that they never write, which does no harm.
    if (count === 0 && what !== 'vertex') return -1;
    if (Number.isInteger(value) && value >= 0 && value < count) return value;
    if (what === 'the type' || what === 'material')
      throw badFile(`has a face that uses ${what} ${value} of ${count}.`);
    if (what !== 'vertex') lacking.add(what);
    return -1;
  };
  while (at < faces.length) {
    const bits = next(256, 'the type');
    const corners = Array.from({ length: bits & QUAD ? 4 : 3 }, () => [
      next(counts[0], 'vertex'),
      ...counts.slice(1).fill(-1),
    ]);
    const material = bits & MATERIAL ? next(65_536, 'material') : 0;
    const forFace = (column: number, what: string): void => {
      const value = next(counts[column], what);
      for (const corner of corners) corner[column] = value;
    };
    const forCorners = (column: number, what: string): void =>
      corners.forEach((corner) => (corner[column] = next(counts[column], what)));
    for (let layer = 3; bits & FACE_UV && layer < counts.length; layer++) forFace(layer, 'UV');
    for (let layer = 3; bits & CORNER_UVS && layer < counts.length; layer++) forCorners(layer, 'UV');
    if (bits & FACE_NORMAL) forFace(1, 'normal');
    if (bits & CORNER_NORMALS) forCorners(1, 'normal');
    if (bits & FACE_COLOR) forFace(2, 'colour');
    if (bits & CORNER_COLORS) forCorners(2, 'colour');
    if (!corners.every(([vertex]) => isSound(vertex))) {
      lost++;
      continue;
    }
    if (!byMaterial.has(material)) byMaterial.set(material, []);
    byMaterial
      .get(material)
      ?.push(...(bits & QUAD ? [0, 1, 3, 1, 2, 3] : [0, 1, 2]).map((place) => corners[place]));
  }
  reportLost(lost, byMaterial.size, 'face', warn);
  if (lacking.size > 0)
    warn(
      'LEFT_OUT',
      `has faces that use a ${[...lacking].join(' or ')} that it lacks, and are drawn without.`,
    );
  return byMaterial;
}

function weld(byMaterial: Map<number, Corner[]>): {
  corners: Corner[];
  index: number[];
  groups: [number, number, number][];
} {
  const numbers = new Map<string, number>();
  const corners: Corner[] = [];
  const index: number[] = [];
  const groups = [...byMaterial]
    .sort(([a], [b]) => a - b)
    .map(([material, own]): [number, number, number] => {
      for (const corner of own) {
        const key = corner.join();
        if (!numbers.has(key)) numbers.set(key, corners.push(corner) - 1);
        index.push(numbers.get(key) ?? 0);
      }
      return [index.length - own.length, own.length, material];
    });
  return { corners, index, groups };
}

const MAPS = {
  mapDiffuse: 'map',
  mapLight: 'lightMap',
  mapBump: 'bumpMap',
  mapNormal: 'normalMap',
  mapSpecular: 'specularMap',
  mapAlpha: 'alphaMap',
  mapEmissive: 'emissiveMap',
  mapAO: 'aoMap',
  mapMetalness: 'metalnessMap',
  mapRoughness: 'roughnessMap',
};
const SHADINGS = new Map([
  ['phong', 'MeshPhongMaterial'],
  ['basic', 'MeshBasicMaterial'],
  ['standard', 'MeshStandardMaterial'],
]);

/** In the order of three's constants. */
const BLENDINGS = ['No', 'Normal', 'Additive', 'Subtractive', 'Multiply'].map((name) => `${name}Blending`);

const MIRRORED_REPEAT = 1002;

function legacyMaterial(json: JsonObject, uvLayers: number): MaterialValues {
  const color = (value: unknown): number[] | undefined =>
    isNumbers(value, 3) ? value.map(srgbToLinear) : undefined;
  const maps: Record<string, TextureUse> = {};
  for (const [field, slot] of Object.entries(MAPS)) {
    const [path, repeat, offset] = [json[field], json[`${field}Repeat`], json[`${field}Offset`]];
    if (typeof path !== 'string') continue;
    const [wrapS, wrapT] = [json[`${field}Wrap`]].flat();
    const settings = {
      ...(isNumbers(repeat, 2) && { repeat }),
      ...(isNumbers(offset, 2) && { offset }),
      ...(wrapS === 'mirror' && { wrapS: MIRRORED_REPEAT }),
      ...(wrapT === 'mirror' && { wrapT: MIRRORED_REPEAT }),
      ...(uvLayers > 1 && (slot === 'lightMap' || slot === 'aoMap') && { channel: 1 }),
    };
    maps[slot] = { path, settings };
  }
  // "transparency" was the opacity.
  const opacity = numberIn(json.opacity) ?? (numberIn(json.transparency) || undefined);
  const blending = BLENDINGS.indexOf(textIn(json.blending) ?? '');
  const values = {
    ...(blending >= 0 && blending !== 1 && { blending }),
    ...(maps.bumpMap && { bumpScale: numberIn(json.mapBumpScale) }),
    ...Object.fromEntries(
      ['depthTest', 'depthWrite', 'visible'].flatMap((key) => (json[key] === false ? [[key, false]] : [])),
    ),
    name: textIn(json.DbgName) ?? '',
    color: color(json.colorDiffuse),
    specular: color(json.colorSpecular),
    emissive: color(json.colorEmissive),
    shininess: numberIn(json.specularCoef),
    opacity,
    transparent: json.transparent === true || (json.transparent !== false && (opacity ?? 1) < 1),
    wireframe: json.wireframe === true,
    side: json.doubleSided ? 2 : json.flipSided ? 1 : 0,
  };
  return {
    type: SHADINGS.get(textIn(json.shading)?.toLowerCase() ?? '') ?? 'MeshLambertMaterial',
    values,
    maps,
  };
}
