/** Numbers rows of integers as they first appear, with equal numbers for equal rows. */
export class RowNumbers {
  count = 0;
  private readonly slots: Int32Array;
  private readonly rows: Int32Array;

  constructor(capacity: number) {
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(capacity * 1.5 + 2)));
    this.rows = new Int32Array(capacity * 3);
  }

  private slotOf(x: number, y: number, z: number): number {
    const { slots, rows } = this;
    let hash = Math.imul(x ^ (x >>> 15), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ y, 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 15) ^ z, 0xc2b2ae35);
    for (let slot = hash ^ (hash >>> 15); ; slot++) {
      slot &= slots.length - 1;
      const at = (slots[slot] - 1) * 3;
      if (at < 0 || (rows[at] === x && rows[at + 1] === y && rows[at + 2] === z)) return slot;
    }
  }

  /** -1 for a row that was never added. */
  find(x: number, y: number, z: number): number {
    return this.slots[this.slotOf(x, y, z)] - 1;
  }

  add(x: number, y: number, z: number): number {
    const slot = this.slotOf(x, y, z);
    if (this.slots[slot] === 0) {
      const at = this.count * 3;
      this.rows[at] = x;
      this.rows[at + 1] = y;
      this.rows[at + 2] = z;
      this.slots[slot] = ++this.count;
    }
    return this.slots[slot] - 1;
  }
}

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

  const used = new Uint8Array(vertexCount);
  for (let at = 0; at < drawn; at++) used[index ? index[at] : at] = 1;
  const vertices = new Uint32Array(drawn + 3 * used.reduce((unused, flag) => unused - flag, vertexCount));
  for (let at = 0; at < drawn; at++) vertices[at] = index ? index[at] : at;
  for (let vertex = 0, at = drawn; vertex < vertexCount; vertex++)
    if (!used[vertex]) vertices.fill(vertex, at, (at += 3));

  const numbers = new RowNumbers(vertexCount);
  const points = new Int32Array(vertexCount);
  for (let at = 0; at < positions.length; at += 3)
    points[at / 3] = numbers.add(positions[at], positions[at + 1], positions[at + 2]);
  const runEnds = [...new Set([...cuts, drawn, vertices.length])]
    .filter((end) => end > 0)
    .sort((a, b) => a - b);
  return { vertices, points, pointCount: numbers.count, runEnds };
}
