import earcut from 'earcut';

/**
 * Triangles that fill a polygon in space, wound as it is. `corners` are numbers of points in `positions`; the
 * result counts places in `corners`. Any `holes` are the places at which inner outlines start.
 */
export function triangulate(
  positions: ArrayLike<number>,
  corners: readonly number[],
  holes: number[] = [],
): readonly number[] {
  if (corners.length < 3) return [];
  if (corners.length === 3) return TRIANGLE;
  const flat = flatten(positions, corners, holes[0] ?? corners.length);
  if (holes.length === 0) {
    const fan = fanFrom(flat, 0) ?? (corners.length === 4 ? fanFrom(flat, 1) : undefined);
    if (fan) return fan;
  }
  const triangles = isTangled(flat) ? [] : earcut(flat, holes);
  if (triangles.length === 0) return fanOf(corners.length, 0);
  for (let at = 0; at < triangles.length; at += 3) {
    if (turn(flat, triangles[at], triangles[at + 1], triangles[at + 2]) < 0) {
      [triangles[at + 1], triangles[at + 2]] = [triangles[at + 2], triangles[at + 1]];
    }
  }
  return triangles;
}

const TRIANGLE = [0, 1, 2];

/** The points in the coordinate plane that the outline faces most, turning anticlockwise. */
function flatten(positions: ArrayLike<number>, corners: readonly number[], outline: number): number[] {
  const origin = corners[0] * 3;
  let [u, v, most] = [0, 1, 0];
  for (let axis = 0; axis < 3; axis++) {
    const s = (axis + 1) % 3;
    const t = (axis + 2) % 3;
    let area = 0;
    for (let at = 2; at < outline; at++) {
      const a = corners[at - 1] * 3;
      const b = corners[at] * 3;
      area +=
        (positions[a + s] - positions[origin + s]) * (positions[b + t] - positions[origin + t]) -
        (positions[a + t] - positions[origin + t]) * (positions[b + s] - positions[origin + s]);
    }
    if (Math.abs(area) > most) [u, v, most] = area > 0 ? [s, t, area] : [t, s, -area];
  }
  const flat: number[] = [];
  for (const corner of corners) flat.push(positions[corner * 3 + u], positions[corner * 3 + v]);
  return flat;
}

const turn = (flat: readonly number[], a: number, b: number, c: number): number =>
  (flat[b * 2] - flat[a * 2]) * (flat[c * 2 + 1] - flat[a * 2 + 1]) -
  (flat[b * 2 + 1] - flat[a * 2 + 1]) * (flat[c * 2] - flat[a * 2]);

/** Sound outlines touch themselves too, at doubled points and along the cuts that lead to holes, but not this often. */
const MOST_CONTACTS_PER_CORNER = 4;

/** Whether an outline meets itself so often that it has no inside. earcut can take cubic time over such a one. */
function isTangled(flat: readonly number[]): boolean {
  const count = flat.length / 2;
  if (count <= 32) return false;
  const edges = Array.from({ length: count - 1 }, (_, from) => {
    const [x, y, nextX, nextY] = flat.slice(2 * from, 2 * from + 4);
    return {
      from,
      left: Math.min(x, nextX),
      right: Math.max(x, nextX),
      low: Math.min(y, nextY),
      high: Math.max(y, nextY),
    };
  }).sort((a, b) => a.left - b.left);
  const straddles = (a: number, b: number): boolean =>
    turn(flat, a, a + 1, b) * turn(flat, a, a + 1, b + 1) <= 0;
  let allowed = MOST_CONTACTS_PER_CORNER * count;
  for (const [at, { from, right, low, high }] of edges.entries()) {
    for (let next = at + 1; next < edges.length && edges[next].left <= right; next++) {
      const other = edges[next];
      if (other.low > high || other.high < low || Math.abs(other.from - from) === 1) continue;
      if (straddles(from, other.from) && straddles(other.from, from) && --allowed < 0) return true;
    }
  }
  return false;
}

function fanOf(count: number, hub: number): number[] {
  const triangles: number[] = [];
  for (let at = 2; at < count; at++) triangles.push(hub, (hub + at - 1) % count, (hub + at) % count);
  return triangles;
}

/** The fan around one corner, if none of its triangles folds back over the others. */
function fanFrom(flat: readonly number[], hub: number): number[] | undefined {
  const fan = fanOf(flat.length / 2, hub);
  for (let at = 0; at < fan.length; at += 3) {
    if (turn(flat, fan[at], fan[at + 1], fan[at + 2]) < 0) return undefined;
  }
  return fan;
}
