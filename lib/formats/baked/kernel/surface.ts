import { clearWords, getInt, setInt } from '../../kernel/machine.js';
import { MOST_EDGES } from './symbols.js';

// What is known of a geometry's surface as its corners are read in order. The encoder and the decoder both keep it,
// and so make the same predictions. Each list below is the address of its first word.

/** The vertex of each corner. */
let index: i32 = 0;
let positionOf: i32 = 0;
/** The corner at which each vertex came in. */
let cornerOf: i32 = 0;
/** For each vertex, the one before it at the same position, or -1. */
let twinOf: i32 = 0;
/** For each position, its latest vertex. */
let latestAt: i32 = 0;
/** For each position, a chain of the edges that lead to it and have a triangle on only one side. They count from 1. */
let firstEdge: i32 = 0;
let nextEdge: i32 = 0;
let edgeStart: i32 = 0;

export let cornerCount: i32 = 0;
export let vertexCount: i32 = 0;
export let verticesSoFar: i32 = 0;
export let positionsSoFar: i32 = 0;

/** Takes `5 * vertices + 3 * corners + 2` words. The index comes first, and then each vertex's position. */
export function startSurface(at: i32, vertices: i32, corners: i32): void {
  index = at;
  positionOf = index + corners;
  cornerOf = positionOf + vertices;
  twinOf = cornerOf + vertices;
  latestAt = twinOf + vertices;
  firstEdge = latestAt + vertices;
  nextEdge = firstEdge + vertices;
  edgeStart = nextEdge + corners + 1;
  clearWords(firstEdge, vertices);
  cornerCount = corners;
  vertexCount = vertices;
  verticesSoFar = positionsSoFar = 0;
}

export function vertexAt(corner: i32): i32 {
  return getInt(index + corner);
}

export function setVertexAt(corner: i32, vertex: i32): void {
  setInt(index + corner, vertex);
}

export function positionAt(corner: i32): i32 {
  return getInt(positionOf + vertexAt(corner));
}

export function firstCornerOf(vertex: i32): i32 {
  return getInt(cornerOf + vertex);
}

export function twinBefore(vertex: i32): i32 {
  return getInt(twinOf + vertex);
}

export function latestVertexAt(position: i32): i32 {
  return getInt(latestAt + position);
}

/** A position is new when its number is `positionsSoFar`. Gives -1 when there is no room for another vertex. */
export function addVertex(corner: i32, position: i32): i32 {
  if (verticesSoFar === vertexCount) return -1;
  const vertex = verticesSoFar++;
  if (position === positionsSoFar) setInt(latestAt + positionsSoFar++, -1);
  setInt(twinOf + vertex, latestVertexAt(position));
  setInt(latestAt + position, vertex);
  setInt(positionOf + vertex, position);
  setInt(cornerOf + vertex, corner);
  return vertex;
}

/** The other end of an open edge at a position, or -1. The next triangle there will run along it backwards. */
export function edgeEnd(position: i32, rank: i32): i32 {
  let edge = getInt(firstEdge + position);
  for (; edge !== 0 && rank > 0; rank--) edge = getInt(nextEdge + edge);
  return edge === 0 ? -1 : getInt(edgeStart + edge);
}

/** Takes in the triangle that starts at this corner. */
export function closeTriangle(start: i32): void {
  for (let side = 0; side < 3; side++) {
    const from = positionAt(start + side);
    const to = positionAt(side === 2 ? start : start + side + 1);
    let link = firstEdge + from;
    let edge = getInt(link);
    for (let rank = 0; edge !== 0 && getInt(edgeStart + edge) !== to; rank++) {
      link = nextEdge + edge;
      edge = rank < MOST_EDGES ? getInt(link) : 0;
    }
    if (edge !== 0) setInt(link, getInt(nextEdge + edge));
    else {
      const added = start + side + 1;
      setInt(edgeStart + added, from);
      setInt(nextEdge + added, getInt(firstEdge + to));
      setInt(firstEdge + to, added);
    }
  }
}

/** The vertex of the corner before the one at which a vertex came in, or -1. */
export function neighborOf(vertex: i32): i32 {
  return vertex === 0 ? -1 : vertexAt(firstCornerOf(vertex) - 1);
}

/** If a vertex is the fourth corner of a quad, the corner across from it; else -1. */
export function oppositeOf(vertex: i32): i32 {
  const corner = firstCornerOf(vertex);
  if (corner < 5 || corner % 3 !== 2) return -1;
  let opposite = -1;
  for (let at = corner - 5; at < corner - 2; at++) {
    const candidate = vertexAt(at);
    if (candidate === vertexAt(corner - 1) || candidate === vertexAt(corner - 2)) continue;
    if (opposite >= 0) return -1;
    opposite = candidate;
  }
  return opposite;
}
