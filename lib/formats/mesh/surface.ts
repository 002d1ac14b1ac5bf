import { RowTable } from '../row-table.js';

/** Triangles over shared points, in runs that keep their places. */
export interface Surface {
  /** For each corner. */
  vertices: Uint32Array;
  /** For each vertex. */
  points: Int32Array;
  pointCount: number;
  /** The corner at which each run ends. */
  runEnds: number[];
}

/** Nothing if the corners or the groups are not whole triangles. */
export function surfaceOf(
  positions: Int32Array,
  index: ArrayLike<number> | undefined,
  groups: readonly number[][] = [],
): Surface | undefined {
  const vertexCount = positions.length / 3;
  const drawn = index?.length ?? vertexCount;
  const cuts = groups.flatMap(([start, count]) => [start, start + count]).map((cut) => Math.min(cut, drawn));
  if (drawn === 0 || [drawn, ...cuts].some((cut) => cut % 3 !== 0)) return undefined;

  // Each vertex that no triangle uses becomes a triangle of its own.
  const used = new Uint8Array(vertexCount);
  for (let at = 0; at < drawn; at++) used[index ? index[at] : at] = 1;
  const vertices = new Uint32Array(drawn + 3 * used.reduce((unused, flag) => unused - flag, vertexCount));
  for (let at = 0; at < drawn; at++) vertices[at] = index ? index[at] : at;
  for (let vertex = 0, at = drawn; vertex < vertexCount; vertex++)
    if (!used[vertex]) vertices.fill(vertex, at, (at += 3));

  const numbers = new RowTable(3, vertexCount);
  const points = new Int32Array(vertexCount).map((_, vertex) => numbers.add(positions, vertex * 3));
  const runEnds = [...new Set([...cuts, drawn, vertices.length])]
    .filter((end) => end > 0)
    .sort((a, b) => a - b);
  return { vertices, points, pointCount: numbers.count, runEnds };
}
