import { badFile } from '../../base/error.js';
import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';
import type { Warn } from '../../base/warning.js';
import { keepRows, mendPositions, reportLost, withWarnings } from '../repairs.js';
import type { Mentions } from '../mentions.js';
import {
  indexArrayFor,
  singleShape,
  type AttributeData,
  type DataReader,
  type ModelData,
} from '../model-data.js';
import { placedAt, sampledOrigin } from '../sampled-origin.js';
import { ascii, decodeText } from '../text.js';
import { colorsOf } from './ply-colors.js';
import { triangleCorners } from './ply-corners.js';
import {
  columnsOf,
  readPlyElements,
  ROWS_IN_SLICE,
  type PlyElement,
  type PlyProperty,
} from './ply-elements.js';
import { withFaces } from './ply-faces.js';
import { texturePaths } from './ply-textures.js';

/** The names that exporters give to each attribute's columns. */
const COLUMNS = {
  position: ['x y z', 'px py pz', 'posx posy posz'],
  normal: ['nx ny nz', 'normalx normaly normalz', 'normal_x normal_y normal_z'],
  uv: ['s t', 'u v', 'texture_u texture_v', 'texture_s texture_t', 'tx ty'],
};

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

export const reader: DataReader = { parse, mentions };
