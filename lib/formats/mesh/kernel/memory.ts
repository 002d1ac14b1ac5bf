// Where things are, in words. The models come first, and the arrays that depend on the mesh after them.

/** The words that `codeNumber` needs for one sort of number: a model for each expected length. */
export const NUMBER_MODEL = 33 * 65;

/** The last choice in each situation, and the last bit length of each prediction. */
export const HISTORY = 0;
export const SPARE_VECTOR = 60;
export const STEP_MODELS = 64;
export const SEED_MODELS = STEP_MODELS + 1024;
export const WALK_MODEL = SEED_MODELS + 4;
export const GUESS_MODELS = WALK_MODEL + 64;
export const CORNER_MODELS = GUESS_MODELS + 1024;
export const DISTANCE_MODELS = CORNER_MODELS + 1024;
export const CHOICE_MODELS = DISTANCE_MODELS + 2 * NUMBER_MODEL;
export const RESIDUAL_MODELS = CHOICE_MODELS + 512;
export const MODELS_END = RESIDUAL_MODELS + 8 * NUMBER_MODEL;

export const NONE = -1;

/** A point is a position, which several vertices may share. Its record has x, y and z, and then these. */
export const POINT_WORDS = 6;
export const OPEN_EDGE = 3;
export const ROUGHNESS = 4;
export const LAST_VERTEX = 5;

export let vertexCount = 0;
export let pointCount = 0;

/** For each corner: its vertex; its point's record; and the corner at that point in the triangle next to it. */
export let cornerVertices = 0;
export let cornerPoints = 0;
export let cornerTwins = 0;
/** For each vertex: the corner that predicts it; the vertex before it at its point; and its position, as floats. */
export let homes = 0;
export let elders = 0;
export let positions = 0;
export let points = 0;
/** For each corner, while the triangles are traversed: the links and the state of the edge that starts there. */
export let edges = 0;

export function layOut(start: i32, vertices: i32, corners: i32, distinctPoints: i32): void {
  vertexCount = vertices;
  pointCount = distinctPoints;
  cornerVertices = start;
  cornerPoints = cornerVertices + corners;
  cornerTwins = cornerPoints + corners;
  elders = cornerTwins + corners;
  points = elders + vertices * 2;
  // Where a traversal gives each corner a vertex, both lists count up from 0, and one serves as both.
  homes = distinctPoints > 0 && vertices === corners ? cornerVertices : elders + vertices;
  edges = points + distinctPoints * POINT_WORDS;
  positions = 0;
}

export function setPositions(at: i32): void {
  positions = at;
}

export function after(corner: i32): i32 {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

export function before(corner: i32): i32 {
  return corner % 3 === 0 ? corner + 2 : corner - 1;
}
