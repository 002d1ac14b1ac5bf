import { readByte, readVarint } from './streams.js';
import {
  addVertex,
  closeTriangle,
  cornerCount,
  edgeEnd,
  latestVertexAt,
  positionAt,
  positionsSoFar,
  setVertexAt,
  twinBefore,
  vertexAt,
  vertexCount,
  verticesSoFar,
} from './surface.js';
import {
  EDGE,
  FAR,
  FIRST_POSITIONS,
  FRESH,
  LATER_POSITIONS,
  NEW,
  POSITION_DISTANCES,
  TRIANGLES,
  VERTICES,
} from './symbols.js';

/** The vertex of a corner that the last triangle does not have. Negative if there is no such vertex. */
function readFreshCorner(corner: i32, stream: i32): i32 {
  const how = readByte(stream);
  if (how === NEW) return addVertex(corner, positionsSoFar);
  if (corner === 0) return -1;
  const position =
    how === FAR
      ? positionsSoFar - 1 - readVarint(POSITION_DISTANCES)
      : edgeEnd(positionAt(corner - 1), how - EDGE);
  if (position < 0) return -1;
  let age = readVarint(VERTICES);
  let vertex = age === 0 ? addVertex(corner, position) : latestVertexAt(position);
  for (; age > 1 && vertex >= 0; age--) vertex = twinBefore(vertex);
  return vertex;
}

/** Reads a run of triangles. Returns whether they are sound. */
export function readCorners(from: i32, to: i32): boolean {
  for (let start = from; start < to; start += 3) {
    let code = readByte(TRIANGLES);
    for (let corner = start; corner < start + 3 && corner < to; corner++) {
      let vertex = -1;
      if ((code & 3) === FRESH)
        vertex = readFreshCorner(corner, corner === start ? FIRST_POSITIONS : LATER_POSITIONS);
      else if (start > 0) vertex = vertexAt(start - 3 + (code & 3));
      if (vertex < 0) return false;
      setVertexAt(corner, vertex);
      code >>= 2;
    }
    if (start + 3 <= to) closeTriangle(start);
  }
  return to < cornerCount || verticesSoFar === vertexCount;
}
