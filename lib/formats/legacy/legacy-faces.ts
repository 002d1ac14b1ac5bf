import { badFile } from '../../base/error.js';
import type { Warn } from '../../base/warning.js';
import { reportLost } from '../repairs.js';

/** The bits of a face's first number, which say what follows it. */
const QUAD = 1;
const MATERIAL = 2;
const FACE_UV = 4;
const CORNER_UVS = 8;
const FACE_NORMAL = 16;
const CORNER_NORMALS = 32;
const FACE_COLOR = 64;
const CORNER_COLORS = 128;

/** A corner's places in the lists of vertices, normals and colours, and then of each layer's UVs; -1 for none. */
export type Corner = number[];

export const [VERTEX, NORMAL, COLOR, FIRST_UV] = [0, 1, 2, 3];

const isBelow = (value: number, count: number): boolean =>
  Number.isInteger(value) && value >= 0 && value < count;

/** The corners of the triangles, by material. `counts` has the length of each list that a corner picks from. */
export function readFaces(
  faces: readonly number[],
  counts: readonly number[],
  isSound: (vertex: number) => boolean,
  warn: Warn,
): Map<number, Corner[]> {
  const lacking = new Set<string>();
  let lost = 0;
  const byMaterial = new Map<number, Corner[]>();
  let at = 0;
  const next = (): number => {
    if (at >= faces.length) throw badFile('has a list of faces that ends in the middle of a face.');
    return faces[at++];
  };
  /** The next number as a place in a list, or -1. */
  const place = (column: number): number => {
    const value = next();
    return isBelow(value, counts[column]) ? value : -1;
  };
  const optional = (column: number, what: string): number => {
    const found = place(column);
    // Exporters number normals, colours and UVs that they never write, which does no harm.
    if (found < 0 && counts[column] > 0) lacking.add(what);
    return found;
  };
  const required = (count: number, what: string): number => {
    const value = next();
    if (!isBelow(value, count)) throw badFile(`has a face that uses ${what} ${value} of ${count}.`);
    return value;
  };
  while (at < faces.length) {
    const bits = required(256, 'the type');
    const corners = Array.from({ length: bits & QUAD ? 4 : 3 }, () => [
      place(VERTEX),
      ...counts.slice(1).fill(-1),
    ]);
    const material = bits & MATERIAL ? required(65_536, 'material') : 0;
    const forFace = (column: number, what: string): void => {
      const value = optional(column, what);
      for (const corner of corners) corner[column] = value;
    };
    const forCorners = (column: number, what: string): void =>
      corners.forEach((corner) => (corner[column] = optional(column, what)));
    for (let layer = FIRST_UV; bits & FACE_UV && layer < counts.length; layer++) forFace(layer, 'UV');
    for (let layer = FIRST_UV; bits & CORNER_UVS && layer < counts.length; layer++) forCorners(layer, 'UV');
    if (bits & FACE_NORMAL) forFace(NORMAL, 'normal');
    if (bits & CORNER_NORMALS) forCorners(NORMAL, 'normal');
    if (bits & FACE_COLOR) forFace(COLOR, 'colour');
    if (bits & CORNER_COLORS) forCorners(COLOR, 'colour');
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

/** Makes equal corners one vertex, with one group for each material. */
export function weld(byMaterial: Map<number, Corner[]>): {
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
