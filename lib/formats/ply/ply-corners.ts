import { badFile } from '../../base/error.js';
import { inRanges, type Sliced } from '../../base/pacing.js';
import type { Warn } from '../../base/warning.js';
import { reportLost } from '../repairs.js';
import type { AttributeData } from '../model-data.js';
import { NumberList } from '../number-list.js';
import { triangulate } from '../triangulate.js';
import { listIn, ROWS_IN_SLICE, type PlyElement, type PlyProperty } from './ply-elements.js';

/** A corner of a triangle: its vertex, its face, and its place in that face. */
export interface Corners {
  vertices: Uint32Array;
  faces: Uint32Array;
  places: Uint32Array;
}

const vertexLists = (element: PlyElement | undefined): PlyProperty | undefined =>
  element?.properties.get('vertex_indices') ?? element?.properties.get('vertex_index');

export function* triangleCorners(
  elements: Map<string, PlyElement>,
  position: AttributeData,
  sound: Uint8Array,
  warn: Warn,
): Sliced<Corners> {
  let lost = 0;
  const isSound = (vertex: number): boolean => sound[vertex] === 1;
  const keeps = (list: readonly number[]): boolean => {
    const isWhole = list.every(isSound);
    if (!isWhole) lost++;
    return isWhole;
  };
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
