// The edges around the triangles so far, linked in loops. An edge has the number of the corner where it starts.
import { getInt, setInt } from '../../kernel/machine.js';
import { NONE, OPEN_EDGE, cornerPoints, edges } from './memory.js';

export const OPEN = 0;
/** No triangle was across it when it was asked. It stays in its loop. */
export const PASSED = 1;
export const CLOSED = 2;

export function pointAt(corner: i32): i32 {
  return getInt(cornerPoints + corner);
}

export function nextEdge(edge: i32): i32 {
  return getInt(edges + edge * 2) >> 2;
}

export function previousEdge(edge: i32): i32 {
  return getInt(edges + edge * 2 + 1);
}

export function stateOf(edge: i32): i32 {
  return getInt(edges + edge * 2) & 3;
}

export function setState(edge: i32, state: i32): void {
  setInt(edges + edge * 2, (getInt(edges + edge * 2) & ~3) | state);
}

export function link(edge: i32, next: i32): void {
  setInt(edges + edge * 2, (next << 2) | stateOf(edge));
  setInt(edges + next * 2 + 1, edge);
  setInt(pointAt(next) + OPEN_EDGE, next);
}

/** Takes an edge and the next out of their loop, if the next leads straight back. */
export function zip(edge: i32): void {
  const back = nextEdge(edge);
  const onward = nextEdge(back);
  if (stateOf(edge) === CLOSED || pointAt(onward) !== pointAt(edge)) return;
  setState(edge, CLOSED);
  setState(back, CLOSED);
  if (onward !== edge) link(previousEdge(edge), onward);
}

/** Where two edges start at one point, this splits their loop, or joins their two loops. */
export function splice(edge: i32, other: i32): void {
  if (other === NONE || stateOf(other) === CLOSED || stateOf(edge) === CLOSED) return;
  const intoEdge = previousEdge(edge);
  const intoOther = previousEdge(other);
  link(intoEdge, other);
  link(intoOther, edge);
  zip(intoEdge);
  zip(intoOther);
}
