import { badFile } from '../../base/error.js';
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
import { completeNormals, computeNormals } from '../normals.js';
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
export function parsePly(bytes: Uint8Array): ModelData {
  const { elements, comments } = readPlyElements(bytes);
  const vertices = elements.get('vertex');
  const position = attribute(vertices, 'position');
  if (!vertices || !position || vertices.count === 0)
    throw badFile('is a PLY file with no vertex positions.');
  const given = [
    position,
    ...(['normal', 'uv', 'color'] as const).flatMap((name) => attribute(vertices, name) ?? []),
  ];
  const faces = elements.get('face');
  const corners = triangleCorners(elements, position, vertices.count);
  if (corners.vertices.length === 0) return withoutFaces(given, elements.get('edge'), vertices.count);

  const index = new (indexArrayFor(vertices.count))(corners.vertices);
  const normals = (given.find(({ name }) => name === 'normal')?.array ??
    new Float32Array(position.array.length)) as Float32Array;
  const normal = floats(
    'normal',
    completeNormals(normals, () => computeNormals(position.array, index)),
    3,
  );
  const attributes = [position, normal, ...given.filter(({ name }) => name === 'uv' || name === 'color')];
  const ofFaces = faceAttributes(faces, corners);
  const shared = attributes.filter(({ name }) => !ofFaces.some((other) => other.name === name));
  const model = singleShape(
    ofFaces.length === 0
      ? { attributes, index }
      : { attributes: [...shared.map((one) => spread(one, index)), ...ofFaces] },
  );

  const path = comments.map((comment) => /^TextureFile\s+(.+)/i.exec(comment)?.[1]).find(Boolean);
  if (path) {
    model.nodes[0].materials = [0];
    model.materials = [{ type: 'MeshStandardMaterial', values: {}, maps: { map: { path } } }];
  }
  return model;
}

function attribute(element: PlyElement | undefined, name: keyof typeof COLUMNS): AttributeData | undefined {
  const columns = COLUMNS[name]
    .map((names) => names.split(' ').map((column) => element?.properties.get(column)))
    .find((found) => found.every((column) => column && !column.countType))
    ?.flatMap((column) => column ?? []);
  if (!element || !columns) return undefined;
  const array = new Float32Array(element.count * columns.length);
  const most =
    columns[0].type === 'Uint16'
      ? 65535
      : columns.some(
            ({ type, values }) => !type.startsWith('Float') || values.view().some((value) => value > 1.5),
          )
        ? 255
        : 1;
  columns.forEach(({ values }, axis) => {
    values.view().forEach((value, row) => {
      array[row * columns.length + axis] =
        name === 'color' ? srgbToLinear(value / most) : name === 'position' ? value : value || 0;
    });
  });
  return { name, array, itemSize: columns.length };
}

/** Gives the number of lists. */
function forEachList(element: PlyElement | undefined, visit: (list: number[], row: number) => void): number {
  const property = element?.properties.get('vertex_indices') ?? element?.properties.get('vertex_index');
  if (!property) return 0;
  for (let row = 0; row < property.ends.length; row++) visit(listIn(property, row), row);
  return property.ends.length;
}

function triangleCorners(
  elements: Map<string, PlyElement>,
  position: AttributeData,
  vertexCount: number,
): Corners {
  const [vertices, faces, places] = [0, 1, 2].map(() => new NumberList(Uint32Array));
  const faceCount = forEachList(elements.get('face'), (list, face) => {
    checkIndices(list, vertexCount);
    for (const place of triangulate(position.array, list)) {
      vertices.push(list[place]);
      faces.push(face);
      places.push(place);
    }
  });
  if (faceCount < (elements.get('face')?.count ?? 0))
    throw badFile('is a PLY file whose faces have no vertex_indices.');
  forEachList(elements.get('tristrips'), (list) => {
    // -1 starts a new strip, and every second triangle of a strip is wound backwards.
    let length = 0;
    list.forEach((vertex, at) => {
      length = vertex === -1 ? 0 : length + 1;
      if (length < 3) return;
      const triangle = [list[at - (length % 2 ? 2 : 1)], list[at - (length % 2 ? 1 : 2)], vertex];
      checkIndices(triangle, vertexCount);
      for (const corner of triangle) vertices.push(corner);
    });
  });
  return { vertices: vertices.view(), faces: faces.view(), places: places.view() };
}

/** Colours and UVs that are given for each face, as values for each corner. */
function faceAttributes(faces: PlyElement | undefined, corners: Corners): AttributeData[] {
  if (corners.faces.length !== corners.vertices.length) return [];
  const color = attribute(faces, 'color');
  const uvs = faces?.properties.get('texcoord');
  return [...(uvs ? [cornerUvs(uvs, corners)] : []), ...(color ? [spread(color, corners.faces)] : [])];
}

function cornerUvs(uvs: PlyProperty, { faces, places }: Corners): AttributeData {
  const values = new Float32Array(faces.length * 2);
  let list: number[] = [];
  faces.forEach((face, at) => {
    if (face !== faces[at - 1]) list = listIn(uvs, face);
    for (let axis = 0; axis < 2; axis++) values[at * 2 + axis] = list[places[at] * 2 + axis] || 0;
  });
  return floats('uv', values, 2);
}

function spread({ name, array, itemSize }: AttributeData, rows: ArrayLike<number>): AttributeData {
  const values = new Float32Array(rows.length * itemSize);
  for (let at = 0; at < values.length; at++)
    values[at] = array[rows[Math.floor(at / itemSize)] * itemSize + (at % itemSize)];
  return { name, array: values, itemSize };
}

function withoutFaces(
  attributes: AttributeData[],
  edges: PlyElement | undefined,
  vertexCount: number,
): ModelData {
  const [from, to] = ['vertex1', 'vertex2'].map((name) => {
    const property = edges?.properties.get(name);
    return property && !property.countType ? property.values.slice(0, property.values.length) : [];
  });
  if (from.length === 0) return singleShape({ attributes }, 'Points');
  const ends = from.flatMap((vertex, at) => [vertex, to[at]]);
  checkIndices(ends, vertexCount);
  return singleShape({ attributes, index: indexArrayFor(vertexCount).from(ends) }, 'LineSegments');
}

function mentions(bytes: Uint8Array): Mentions {
  const header = bytes.subarray(0, Math.max(ascii(bytes, 0, 32_768).indexOf('end_header'), 0));
  return { paths: /^comment\s+TextureFile\s+(.*\S)/im.exec(decodeText(header))?.slice(1) };
}

export const reader: DataReader = { parse: parsePly, mentions };
