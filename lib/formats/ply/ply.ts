import { badFile } from '../../base/error.js';
import { atOnce, type Sliced } from '../../base/pacing.js';
import { inRanges, LIGHT_WORK } from '../../base/ranges.js';
import type { Warn } from '../../base/warning.js';
import { keepRows, mendPositions, reportLost, withWarnings } from '../blemishes.js';
import type { Mentions } from '../mentions.js';
import {
  floats,
  indexArrayFor,
  singleShape,
  type AttributeData,
  type DataReader,
  type ModelData,
} from '../model-data.js';
import { completeNormalsInSlices, normalsInSlices } from '../normals.js';
import { NumberList } from '../number-list.js';
import { placedAt, sampledOrigin } from '../sampled-origin.js';
import { ascii, decodeText } from '../text.js';
import { triangulate } from '../triangulate.js';
import { colorsOf } from './ply-colors.js';
import { columnsOf, listIn, readPlyElements, type PlyElement, type PlyProperty } from './ply-elements.js';

/** The names that exporters give to each attribute's columns. */
const COLUMNS = {
  position: ['x y z', 'px py pz', 'posx posy posz'],
  normal: ['nx ny nz', 'normalx normaly normalz', 'normal_x normal_y normal_z'],
  uv: ['s t', 'u v', 'texture_u texture_v', 'texture_s texture_t', 'tx ty'],
};

const ROWS_IN_SLICE = 4000;

/** A corner of a triangle: its vertex, its face, and its place in that face. */
interface Corners {
  vertices: Uint32Array;
  faces: Uint32Array;
  places: Uint32Array;
}

/**
 * A Stanford PLY file. three's PLYLoader drops faces of five or more corners and strips, and takes a file that
 * is cut off for a whole one. To tidy a binary file for it would be to parse it, so this does.
 */
function* readPly(bytes: Uint8Array, warn: Warn): Sliced<ModelData> {
  const { elements, comments } = yield* readPlyElements(bytes, warn);
  const vertices = elements.get('vertex');
  const places = columnsOf(vertices, COLUMNS.position);
  if (!vertices || !places || vertices.count === 0) throw badFile('is a PLY file with no vertex positions.');
  const origin = sampledOrigin(vertices.count, (vertex, axis) => places[axis].values.array[vertex]);
  const position = yield* attribute('position', places, origin);
  const sound = yield* mendPositions(position.array as Float32Array);
  const attributes = [position];
  for (const name of ['normal', 'uv'] as const) {
    const columns = columnsOf(vertices, COLUMNS[name]);
    if (columns) attributes.push(yield* attribute(name, columns));
  }
  const color = yield* colorsOf(vertices, warn);
  if (color) attributes.push(color);

  const corners = yield* triangleCorners(elements, position, sound, warn);
  const hasFaces = corners.vertices.length > 0;
  const paths = texturePaths(comments);
  for (const name of hasFaces ? ['edge', 'material'] : ['material'])
    if (elements.get(name)?.count) warn('LEFT_OUT', `has "${name}" elements, which are left out.`);
  const model = hasFaces
    ? yield* withFaces(attributes, corners, elements.get('face'), paths, warn)
    : yield* withoutFaces(attributes, elements.get('edge'), sound, warn);
  if (paths.length > 0 && model.materials.length === 0)
    warn('LEFT_OUT', `names the texture ${paths[0]}, which is left out because there are no faces with UVs.`);
  return placedAt(origin, model);
}

const texturePaths = (comments: readonly string[]): string[] =>
  comments.flatMap((comment) => /^TextureFile\s+(\S.*)/i.exec(comment)?.[1] ?? []);

function* withFaces(
  [position, ...given]: AttributeData[],
  corners: Corners,
  faces: PlyElement | undefined,
  paths: readonly string[],
  warn: Warn,
): Sliced<ModelData> {
  const groups = yield* sortByTexture(corners, faces, paths.length);
  const index = new (indexArrayFor(position.array.length / 3))(corners.vertices);
  const normal = given.find(({ name }) => name === 'normal');
  const normals = (normal?.array ?? new Float32Array(position.array.length)) as Float32Array;
  yield* completeNormalsInSlices(normals, () => normalsInSlices(position.array, index));
  let ofVertices = [position, floats('normal', normals, 3), ...given.filter((one) => one !== normal)];
  let ofFaces = yield* faceAttributes(faces, corners, warn);
  const isTextured = paths.length > 0 && [...ofVertices, ...ofFaces].some(({ name }) => name === 'uv');
  if (isTextured) {
    // A scan's colours are a coarse copy of its texture, and three would multiply the two.
    const isColor = ({ name }: AttributeData): boolean => name === 'color';
    if ([...ofVertices, ...ofFaces].some((one) => isColor(one) && one.array.some((value) => value < 1)))
      warn('LEFT_OUT', 'has both a texture and colours of vertices or faces. The colours are left out.');
    [ofVertices, ofFaces] = [ofVertices, ofFaces].map((list) => list.filter((one) => !isColor(one)));
  }
  const ofCorners: AttributeData[] = [];
  for (const one of ofFaces.length > 0 ? ofVertices : [])
    if (!ofFaces.some(({ name }) => name === one.name)) ofCorners.push(yield* spread(one, index));
  const model = singleShape(
    ofFaces.length === 0 ? { attributes: ofVertices, index } : { attributes: [...ofCorners, ...ofFaces] },
  );
  if (!isTextured) return model;

  const used = groups?.map((group) => paths.at(group[2])) ?? [paths[0]];
  if (!groups && paths.length > 1)
    warn('GUESSED', `names ${paths.length} textures, but its faces have no texnumber. All have the first.`);
  if (used.includes(undefined))
    warn('LEFT_OUT', 'has faces whose texnumber is that of no TextureFile. They have no texture.');
  if (groups && groups.length > 1)
    model.geometries[0].groups = groups.map(([start, count], at) => [start, count, at]);
  model.nodes[0].materials = used.map((_, at) => at);
  model.materials = used.map((path) => ({
    type: 'MeshStandardMaterial',
    values: {},
    ...(path && { maps: { map: { path } } }),
  }));
  return model;
}

/** Puts the triangles of each texture together, and gives their ranges. Faces that name none come last. */
function* sortByTexture(
  corners: Corners,
  faces: PlyElement | undefined,
  textureCount: number,
): Sliced<[start: number, count: number, texture: number][] | undefined> {
  const numbers = columnsOf(faces, ['texnumber'])?.[0].values.array;
  const { length } = corners.vertices;
  if (!numbers || textureCount === 0 || corners.faces.length !== length) return undefined;
  const old = { ...corners };
  const counts = new Uint32Array(textureCount + 1);
  const textureAt = (at: number): number => {
    const number = numbers[old.faces[at]];
    return number >= 0 && number < textureCount ? Math.floor(number) : textureCount;
  };
  yield* inRanges(length, LIGHT_WORK / 4, (from, to) => {
    for (let at = from; at < to; at++) counts[textureAt(at)]++;
  });
  let end = 0;
  const starts = counts.map((count) => (end += count) - count);
  for (const key of ['vertices', 'faces', 'places'] as const) {
    const [next, source, sorted] = [starts.slice(), old[key], new Uint32Array(length)];
    yield* inRanges(length, LIGHT_WORK / 4, (from, to) => {
      for (let at = from; at < to; at++) sorted[next[textureAt(at)]++] = source[at];
    });
    corners[key] = sorted;
  }
  return [...counts].flatMap((count, texture) => (count > 0 ? [[starts[texture], count, texture]] : []));
}

function* attribute(
  name: keyof typeof COLUMNS,
  columns: readonly PlyProperty[],
  origin = [0, 0, 0],
): Sliced<AttributeData> {
  const count = columns[0].values.length;
  const array = new Float32Array(count * columns.length);
  yield* inRanges(count, ROWS_IN_SLICE, (from, to) => {
    columns.forEach(({ values }, axis) => {
      for (let row = from; row < to; row++) {
        const value = values.array[row] - origin[axis];
        array[row * columns.length + axis] = name === 'position' || Number.isFinite(value) ? value : 0;
      }
    });
  });
  return { name, array, itemSize: columns.length };
}

const vertexLists = (element: PlyElement | undefined): PlyProperty | undefined =>
  element?.properties.get('vertex_indices') ?? element?.properties.get('vertex_index');

function* triangleCorners(
  elements: Map<string, PlyElement>,
  position: AttributeData,
  sound: Uint8Array,
  warn: Warn,
): Sliced<Corners> {
  let lost = 0;
  const isSound = (vertex: number): boolean => sound[vertex] === 1;
  const keeps = (list: readonly number[]): boolean => list.every(isSound) || (lost++, false);
  const lists = vertexLists(elements.get('face'));
  const faceCount = lists?.ends.length ?? 0;
  if (faceCount < (elements.get('face')?.count ?? 0))
    throw badFile('is a PLY file whose faces have no vertex_indices.');
  const room = 3 * ((lists?.values.length ?? 0) - 2 * faceCount);
  const [vertices, faces, places] = [0, 1, 2].map(() => new NumberList(Uint32Array, room));
  if (lists) {
    yield* inRanges(faceCount, ROWS_IN_SLICE, (from, to) => {
      for (let face = from; face < to; face++) {
        const list = listIn(lists, face);
        if (!keeps(list)) continue;
        for (const place of triangulate(position.array, list)) {
          vertices.push(list[place]);
          faces.push(face);
          places.push(place);
        }
      }
    });
  }
  const strips = vertexLists(elements.get('tristrips'));
  if (strips?.countType) yield* addStrips(strips, vertices, keeps);
  reportLost(lost, vertices.length, 'face', warn);
  return { vertices: vertices.view(), faces: faces.view(), places: places.view() };
}

/** Each row starts a new strip, and so does -1. Every second triangle of a strip is wound backwards. */
function addStrips(
  { values, ends }: PlyProperty,
  vertices: NumberList<Uint32Array>,
  keeps: (triangle: readonly number[]) => boolean,
): Sliced<void> {
  const list = values.array;
  let row = 0;
  let length = 0;
  return inRanges(values.length, ROWS_IN_SLICE, (from, to) => {
    for (let at = from; at < to; at++) {
      for (; ends.array[row] === at; row++) length = 0;
      length = list[at] === -1 ? 0 : length + 1;
      if (length < 3) continue;
      const triangle = [list[at - (length % 2 ? 2 : 1)], list[at - (length % 2 ? 1 : 2)], list[at]];
      if (keeps(triangle)) for (const corner of triangle) vertices.push(corner);
    }
  });
}

/** Colours and UVs that are given for each face, as values for each corner. */
function* faceAttributes(
  faces: PlyElement | undefined,
  corners: Corners,
  warn: Warn,
): Sliced<AttributeData[]> {
  if (corners.faces.length !== corners.vertices.length) return [];
  const color = yield* colorsOf(faces, warn);
  const uvs = faces?.properties.get('texcoord');
  return [
    ...(uvs ? [yield* cornerUvs(uvs, corners)] : []),
    ...(color ? [yield* spread(color, corners.faces)] : []),
  ];
}

function* cornerUvs(uvs: PlyProperty, { faces, places }: Corners): Sliced<AttributeData> {
  const values = new Float32Array(faces.length * 2);
  let list: number[] = [];
  yield* inRanges(faces.length, ROWS_IN_SLICE, (from, to) => {
    for (let at = from; at < to; at++) {
      if (faces[at] !== faces[at - 1]) list = listIn(uvs, faces[at]);
      for (let axis = 0; axis < 2; axis++) values[at * 2 + axis] = list[places[at] * 2 + axis] || 0;
    }
  });
  return floats('uv', values, 2);
}

function* spread({ name, array, itemSize }: AttributeData, rows: ArrayLike<number>): Sliced<AttributeData> {
  const values = new Float32Array(rows.length * itemSize);
  yield* inRanges(rows.length, LIGHT_WORK / 4, (from, to) => {
    for (let at = from; at < to; at++)
      for (let axis = 0; axis < itemSize; axis++)
        values[at * itemSize + axis] = array[rows[at] * itemSize + axis];
  });
  return { name, array: values, itemSize };
}

function* withoutFaces(
  attributes: AttributeData[],
  edges: PlyElement | undefined,
  sound: Uint8Array,
  warn: Warn,
): Sliced<ModelData> {
  const [starts, ends] = columnsOf(edges, ['vertex1 vertex2'])?.map(({ values }) => values.view()) ?? [];
  if (!starts?.length) {
    for (const one of attributes) one.array = yield* keepRows(one.array, one.itemSize, (row) => sound[row]);
    const kept = attributes[0].array.length / 3;
    reportLost(sound.length - kept, kept, 'point', warn);
    return singleShape({ attributes }, 'Points');
  }
  const all = new (indexArrayFor(sound.length))(starts.length * 2);
  yield* inRanges(starts.length, LIGHT_WORK / 4, (from, to) => {
    for (let at = from; at < to; at++) [all[at * 2], all[at * 2 + 1]] = [starts[at], ends[at]];
  });
  const index = yield* keepRows(all, 2, (edge) => sound[starts[edge]] && sound[ends[edge]]);
  reportLost(starts.length - index.length / 2, index.length, 'edge', warn);
  return singleShape({ attributes, index }, 'LineSegments');
}

function mentions(bytes: Uint8Array): Mentions {
  const header = bytes.subarray(0, Math.max(ascii(bytes, 0, 32_768).indexOf('end_header'), 0));
  const lines = decodeText(header).split('\n');
  return { paths: texturePaths(lines.map((line) => line.trim().replace(/^comment\s+/, ''))) };
}

const parse = (bytes: Uint8Array): Sliced<ModelData> => withWarnings((warn) => readPly(bytes, warn));

export const parsePly = (bytes: Uint8Array): ModelData => atOnce(parse(bytes));

export const reader: DataReader = { parse, mentions };
