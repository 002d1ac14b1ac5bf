import { badFile } from '../../base/error.js';
import { atOnce, type Sliced } from '../../base/pacing.js';
import { inRanges, LIGHT_WORK } from '../../base/ranges.js';
import type { Mentions } from '../mentions.js';
import {
  checkIndices,
  floats,
  indexArrayFor,
  singleShape,
  srgbToLinear,
  type AttributeData,
  type DataReader,
  type ModelData,
} from '../model-data.js';
import { completeNormalsInSlices, normalsInSlices } from '../normals.js';
import { NumberList } from '../number-list.js';
import { ascii, decodeText } from '../text.js';
import { triangulate } from '../triangulate.js';
import { listIn, readPlyElements, type PlyElement, type PlyProperty } from './ply-elements.js';

/** The names that exporters give to each attribute's columns. */
const COLUMNS = {
  position: ['x y z', 'px py pz', 'posx posy posz'],
  normal: ['nx ny nz', 'normalx normaly normalz', 'normal_x normal_y normal_z'],
  uv: ['s t', 'u v', 'texture_u texture_v', 'texture_s texture_t', 'tx ty'],
  color: ['red green blue', 'diffuse_red diffuse_green diffuse_blue', 'r g b'],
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
function* readPly(bytes: Uint8Array): Sliced<ModelData> {
  const { elements, comments } = yield* readPlyElements(bytes);
  const vertices = elements.get('vertex');
  const position = yield* attribute(vertices, 'position');
  if (!vertices || !position || vertices.count === 0)
    throw badFile('is a PLY file with no vertex positions.');
  const normal = yield* attribute(vertices, 'normal');
  const others = [yield* attribute(vertices, 'uv'), yield* attribute(vertices, 'color')].flatMap(
    (one) => one ?? [],
  );
  const corners = yield* triangleCorners(elements, position, vertices.count);
  if (corners.vertices.length === 0)
    return yield* withoutFaces(
      [position, ...(normal ? [normal] : []), ...others],
      elements.get('edge'),
      vertices.count,
    );

  const index = new (indexArrayFor(vertices.count))(corners.vertices);
  const normals = (normal?.array ?? new Float32Array(position.array.length)) as Float32Array;
  yield* completeNormalsInSlices(normals, () => normalsInSlices(position.array, index));
  const attributes = [position, floats('normal', normals, 3), ...others];
  const ofFaces = yield* faceAttributes(elements.get('face'), corners);
  const ofCorners: AttributeData[] = [];
  for (const one of ofFaces.length > 0 ? attributes : [])
    if (!ofFaces.some(({ name }) => name === one.name)) ofCorners.push(yield* spread(one, index));
  const model = singleShape(
    ofFaces.length === 0 ? { attributes, index } : { attributes: [...ofCorners, ...ofFaces] },
  );

  const path = comments.map((comment) => /^TextureFile\s+(.+)/i.exec(comment)?.[1]).find(Boolean);
  if (path) {
    model.nodes[0].materials = [0];
    model.materials = [{ type: 'MeshStandardMaterial', values: {}, maps: { map: { path } } }];
  }
  return model;
}

function* attribute(
  element: PlyElement | undefined,
  name: keyof typeof COLUMNS,
): Sliced<AttributeData | undefined> {
  const columns = COLUMNS[name]
    .map((names) => names.split(' ').map((column) => element?.properties.get(column)))
    .find((found) => found.every((column) => column && !column.countType))
    ?.flatMap((column) => column ?? []);
  if (!element || !columns) return undefined;
  const array = new Float32Array(element.count * columns.length);
  const most = name === 'color' ? yield* fullColor(columns) : 1;
  yield* inRanges(element.count, ROWS_IN_SLICE, (from, to) => {
    columns.forEach(({ values }, axis) => {
      for (let row = from; row < to; row++) {
        const value = values.array[row];
        array[row * columns.length + axis] =
          name === 'color' ? srgbToLinear(value / most) : name === 'position' ? value : value || 0;
      }
    });
  });
  return { name, array, itemSize: columns.length };
}

/** The value that stands for a channel at its brightest. */
function* fullColor(columns: readonly PlyProperty[]): Sliced<number> {
  if (columns[0].type === 'Uint16') return 65535;
  if (columns.some(({ type }) => !type.startsWith('Float'))) return 255;
  let most = 1;
  for (const { values } of columns) {
    yield* inRanges(values.length, LIGHT_WORK, (from, to) => {
      for (let row = from; row < to; row++) if (values.array[row] > 1.5) most = 255;
    });
  }
  return most;
}

const vertexLists = (element: PlyElement | undefined): PlyProperty | undefined =>
  element?.properties.get('vertex_indices') ?? element?.properties.get('vertex_index');

function* triangleCorners(
  elements: Map<string, PlyElement>,
  position: AttributeData,
  vertexCount: number,
): Sliced<Corners> {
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
        checkIndices(list, vertexCount);
        for (const place of triangulate(position.array, list)) {
          vertices.push(list[place]);
          faces.push(face);
          places.push(place);
        }
      }
    });
  }
  const strips = vertexLists(elements.get('tristrips'));
  if (strips?.countType) yield* addStrips(strips, vertices, vertexCount);
  return { vertices: vertices.view(), faces: faces.view(), places: places.view() };
}

/** Each row starts a new strip, and so does -1. Every second triangle of a strip is wound backwards. */
function addStrips(
  { values, ends }: PlyProperty,
  vertices: NumberList<Uint32Array>,
  vertexCount: number,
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
      checkIndices(triangle, vertexCount);
      for (const corner of triangle) vertices.push(corner);
    }
  });
}

/** Colours and UVs that are given for each face, as values for each corner. */
function* faceAttributes(faces: PlyElement | undefined, corners: Corners): Sliced<AttributeData[]> {
  if (corners.faces.length !== corners.vertices.length) return [];
  const color = yield* attribute(faces, 'color');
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
  vertexCount: number,
): Sliced<ModelData> {
  const [starts, ends] = ['vertex1', 'vertex2'].map((name) => {
    const property = edges?.properties.get(name);
    return property && !property.countType ? property.values.view() : [];
  });
  if (starts.length === 0) return singleShape({ attributes }, 'Points');
  const index = new (indexArrayFor(vertexCount))(starts.length * 2);
  yield* inRanges(starts.length, ROWS_IN_SLICE, (from, to) => {
    for (let at = from; at < to; at++) {
      const edge = [starts[at], ends[at]];
      checkIndices(edge, vertexCount);
      index.set(edge, at * 2);
    }
  });
  return singleShape({ attributes, index }, 'LineSegments');
}

function mentions(bytes: Uint8Array): Mentions {
  const header = bytes.subarray(0, Math.max(ascii(bytes, 0, 32_768).indexOf('end_header'), 0));
  return { paths: /^comment\s+TextureFile\s+(.*\S)/im.exec(decodeText(header))?.slice(1) };
}

export const parsePly = (bytes: Uint8Array): ModelData => atOnce(readPly(bytes));

export const reader: DataReader = { parse: readPly, mentions };
