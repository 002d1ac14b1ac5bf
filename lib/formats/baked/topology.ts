import { MOST_EDGES, toInteger, toValue } from './layout.js';

/**
 * What is known of a geometry's surface as its corners are read in order. The encoder and the decoder both keep
 * one, and so make the same predictions. Lists are linked through arrays, with entries counted from 1.
 */
export class Topology {
  /** The vertex of each corner. */
  readonly index: Int32Array;
  readonly positionOf: Int32Array;
  /** The corner at which each vertex came in. */
  readonly cornerOf: Int32Array;
  /** For each vertex, the one before it at the same position, or -1. */
  readonly twinOf: Int32Array;
  /** For each position, its latest vertex. */
  readonly latestAt: Int32Array;
  vertices = 0;
  positions = 0;
  /** For each position, the edges that lead to it and have a triangle on only one side. */
  private readonly firstEdge: Int32Array;
  private readonly nextEdge: Int32Array;
  private readonly edgeStart: Int32Array;

  /** `allocate` gives that many zeros. */
  constructor(
    vertexCount: number,
    cornerCount: number,
    allocate = (length: number): Int32Array => new Int32Array(length),
  ) {
    const memory = allocate(5 * vertexCount + 3 * (cornerCount + 1));
    let used = 0;
    const take = (length: number): Int32Array => memory.subarray(used, (used += length));
    this.index = take(cornerCount);
    this.positionOf = take(vertexCount);
    this.cornerOf = take(vertexCount);
    this.twinOf = take(vertexCount);
    this.latestAt = take(vertexCount);
    this.firstEdge = take(vertexCount);
    this.nextEdge = take(cornerCount + 1);
    this.edgeStart = take(cornerCount + 1);
  }

  /** A position is new when its number is `positions`. */
  addVertex(corner: number, position: number): number {
    const vertex = this.vertices++;
    if (position === this.positions) this.latestAt[this.positions++] = -1;
    this.twinOf[vertex] = this.latestAt[position];
    this.latestAt[position] = vertex;
    this.positionOf[vertex] = position;
    this.cornerOf[vertex] = corner;
    return vertex;
  }

  /** The other end of an open edge at a position, or -1. The next triangle there will run along it backwards. */
  edgeEnd(position: number, rank: number): number {
    let edge = this.firstEdge[position];
    for (; edge !== 0 && rank > 0; rank--) edge = this.nextEdge[edge];
    return edge === 0 ? -1 : this.edgeStart[edge];
  }

  /** Takes in the triangle that starts at this corner. */
  closeTriangle(start: number): void {
    const { index, positionOf, firstEdge, nextEdge, edgeStart } = this;
    for (let side = 0; side < 3; side++) {
      const from = positionOf[index[start + side]];
      const to = positionOf[index[side === 2 ? start : start + side + 1]];
      let before = 0;
      let edge = firstEdge[from];
      for (let rank = 0; edge !== 0 && edgeStart[edge] !== to; rank++) {
        before = edge;
        edge = rank < MOST_EDGES ? nextEdge[edge] : 0;
      }
      if (edge === 0) {
        const added = start + side + 1;
        edgeStart[added] = from;
        nextEdge[added] = firstEdge[to];
        firstEdge[to] = added;
      } else if (before === 0) firstEdge[from] = nextEdge[edge];
      else nextEdge[before] = nextEdge[edge];
    }
  }

  /** The vertex of the corner before the one at which a vertex came in, or -1. */
  neighborOf(vertex: number): number {
    return vertex === 0 ? -1 : this.index[this.cornerOf[vertex] - 1];
  }

  /** If a vertex is the fourth corner of a quad, the corner across from it; else -1. */
  oppositeOf(vertex: number): number {
    const { index } = this;
    const corner = this.cornerOf[vertex];
    if (corner < 5 || corner % 3 !== 2) return -1;
    let opposite = -1;
    for (let at = corner - 5; at < corner - 2; at++) {
      if (index[at] === index[corner - 1] || index[at] === index[corner - 2]) continue;
      if (opposite >= 0) return -1;
      opposite = index[at];
    }
    return opposite;
  }

  /** Writes the likeliest integers of a vertex, from those of earlier ones: its neighbour's, or a parallelogram's. */
  predict(integers: Int32Array, size: number, vertex: number, prediction: Int32Array): void {
    const neighbor = this.neighborOf(vertex) * size;
    const opposite = this.oppositeOf(vertex) * size;
    const other = opposite < 0 ? 0 : this.index[this.cornerOf[vertex] - 2] * size;
    for (let axis = 0; axis < size; axis++) {
      if (neighbor < 0) prediction[axis] = 0;
      else if (opposite < 0) prediction[axis] = integers[neighbor + axis];
      else prediction[axis] = integers[neighbor + axis] + integers[other + axis] - integers[opposite + axis];
    }
  }

  /** A normal is likeliest to be that of the triangle in which its vertex came in. */
  predictNormal(positions: ArrayLike<number>, scale: number, vertex: number, prediction: Int32Array): void {
    const { index } = this;
    const start = this.cornerOf[vertex] - (this.cornerOf[vertex] % 3);
    if (start + 3 > index.length) return void prediction.fill(0);
    const a = index[start] * 3;
    const b = index[start + 1] * 3;
    const c = index[start + 2] * 3;
    const ux = positions[b] - positions[a];
    const uy = positions[b + 1] - positions[a + 1];
    const uz = positions[b + 2] - positions[a + 2];
    const vx = positions[c] - positions[a];
    const vy = positions[c + 1] - positions[a + 1];
    const vz = positions[c + 2] - positions[a + 2];
    const x = uy * vz - uz * vy;
    const y = uz * vx - ux * vz;
    const z = ux * vy - uy * vx;
    const length = Math.sqrt(x * x + y * y + z * z);
    if (!(length > 0 && length < Infinity)) return void prediction.fill(0);
    prediction[0] = toInteger(x / length, scale);
    prediction[1] = toInteger(y / length, scale);
    prediction[2] = toInteger(z / length, scale);
  }
}

/** Once a normal's x and y are known not to be its triangle's, its length tells z better than the triangle does. */
export function refineNormal(x: number, y: number, scale: number, prediction: Int32Array): void {
  if (Math.abs(x - prediction[0]) < 2 && Math.abs(y - prediction[1]) < 2) return;
  const rest = 1 - toValue(x, scale) * toValue(x, scale) - toValue(y, scale) * toValue(y, scale);
  const z = rest > 0 ? Math.sqrt(rest) : 0;
  prediction[2] = toInteger(prediction[2] < 0 ? -z : z, scale);
}
