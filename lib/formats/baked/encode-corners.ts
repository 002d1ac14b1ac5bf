import { RowTable } from '../row-table.js';
import { pushVarint, type KernelMemory, type Streams } from './encode-memory.js';
import * as surface from './kernel/surface.js';
import * as layout from './layout.js';

/** The index, and then each vertex that it does not use. */
export function cornersOf(vertices: number, index: ArrayLike<number> = []): Int32Array {
  const isUsed = new Uint8Array(vertices);
  const corners = new Int32Array(index.length + vertices);
  let count = index.length;
  corners.set(index);
  for (let at = 0; at < count; at++) isUsed[corners[at]] = 1;
  for (let vertex = 0; vertex < vertices; vertex++) if (!isUsed[vertex]) corners[count++] = vertex;
  return corners.subarray(0, count);
}

/** Returns, for each vertex in its new order, its old number. */
export function encodeCorners(
  corners: Int32Array,
  positions: Int32Array,
  memory: KernelMemory,
  streams: Streams,
): Int32Array {
  const { index, positionOf } = memory;
  const vertices = positions.length / 3;
  const order = new Int32Array(vertices);
  /** For each old number, the new one, or -1. */
  const numbers = new Int32Array(vertices).fill(-1);
  const known = new RowTable(3);
  const verticesAt = new Int32Array(vertices);
  /** For each vertex, how many came before it at its position. */
  const ranks = new Int32Array(vertices);

  const fresh = (corner: number): number => {
    const old = corners[corner];
    const vertex = numbers[old];
    const position = vertex < 0 ? known.add(positions, old * 3) : positionOf[vertex];
    const stream = streams[corner % 3 === 0 ? layout.FIRST_POSITIONS : layout.LATER_POSITIONS];
    if (verticesAt[position] === 0) stream.push(layout.NEW);
    else {
      let rank = 0;
      while (rank < layout.MOST_EDGES && surface.edgeEnd(positionOf[index[corner - 1]], rank) !== position)
        rank++;
      stream.push(rank < layout.MOST_EDGES ? layout.EDGE + rank : layout.FAR);
      if (rank === layout.MOST_EDGES)
        pushVarint(streams[layout.POSITION_DISTANCES], surface.positionsSoFar - 1 - position);
      pushVarint(streams[layout.VERTICES], vertex < 0 ? 0 : verticesAt[position] - ranks[vertex]);
    }
    if (vertex >= 0) return vertex;
    const added = surface.addVertex(corner, position);
    ranks[added] = verticesAt[position]++;
    order[added] = old;
    return (numbers[old] = added);
  };

  for (let start = 0; start < corners.length; start += 3) {
    let code = 0;
    for (let corner = start; corner < Math.min(start + 3, corners.length); corner++) {
      let reused = start > 0 ? 0 : layout.FRESH;
      while (reused < layout.FRESH && corners[start - 3 + reused] !== corners[corner]) reused++;
      code |= reused << (2 * (corner - start));
      index[corner] = reused === layout.FRESH ? fresh(corner) : index[start - 3 + reused];
    }
    streams[layout.TRIANGLES].push(code);
    if (start + 3 <= corners.length) surface.closeTriangle(start);
  }
  return order;
}
