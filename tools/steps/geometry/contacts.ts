import { Line3, Plane, Triangle, Vector3 } from 'three';
import { forOverlaps } from './box-pairs.js';
import type { Surface } from './surface.js';

/** The cosine of the angle up to which one triangle lies along another. A steeper one crosses it, in a line that stays. */
const PARALLEL = 0.99;

/** Past these, the search would take longer than rounding is worth. */
const MOST_TRIANGLES = 4e6;
const MOST_PAIRS_EACH = 1000;

/** A surface, and what rounding is about to do to it. */
export interface RoundedSurface extends Surface {
  rounded: Float32Array;
  /** For each point, 1 if the surface ends there. */
  isBorder: Uint8Array;
}

/** All triangles of a model as they are drawn. Each copy of a surface has points of its own. */
interface World {
  coordinates: Float64Array;
  /** How rounding moves each point. */
  shifts: Float32Array;
  corners: Int32Array;
  isBorder: Uint8Array;
  /** For each point, its number among those of all surfaces, which its copies share. */
  originals: Int32Array;
}

/** Two triangles, of which one lies over the other. */
interface Layers {
  points: number[];
  normal: Vector3;
  /** How far they may move against each other. */
  play: number;
}

/**
 * Finds the points whose rounding would close a gap or open one: under paint on a road, or where the borders of two
 * parts meet without sharing their points. Gives 1 for each, or nothing if the model is too tangled to tell.
 */
export function contactPoints(surfaces: readonly RoundedSurface[]): Uint8Array[] | undefined {
  const count = surfaces.reduce(
    (sum, { corners, placements }) => sum + (corners.length / 3) * placements.length,
    0,
  );
  if (count > MOST_TRIANGLES) return undefined;
  const world = worldOf(surfaces);
  const { coordinates, shifts, corners, isBorder, originals } = world;
  const shift = new Vector3();
  const reach = new Float32Array(originals.length).map((_, point) =>
    shift.fromArray(shifts, 3 * point).length(),
  );
  const boxes = new Float32Array(6 * count).map((_, at) => (at % 6 < 3 ? Infinity : -Infinity));
  corners.forEach((point, at) => {
    for (let axis = 0, least = 6 * Math.floor(at / 3); axis < 3; axis++, least++) {
      boxes[least] = Math.min(boxes[least], coordinates[3 * point + axis] - 2 * reach[point]);
      boxes[least + 3] = Math.max(boxes[least + 3], coordinates[3 * point + axis] + 2 * reach[point]);
    }
  });

  const isPinned = new Uint8Array(surfaces.reduce((sum, surface) => sum + surface.isBorder.length, 0));
  const pin = (points: readonly number[]): void =>
    points.forEach((point) => (isPinned[originals[point]] = 1));
  let layers: Layers[] = [];
  const points = [0, 0, 0, 0, 0, 0];
  const isDone = forOverlaps(boxes, MOST_PAIRS_EACH * count + 1e7, (one, other) => {
    let [most, borders, isJoined] = [0, 0, false];
    for (let at = 0; at < 6; at++) {
      const point = (points[at] = corners[at < 3 ? 3 * one + at : 3 * other + at - 3]);
      most = Math.max(most, reach[point]);
      borders += isBorder[point];
      isJoined ||= at >= 3 && points.indexOf(point) < 3;
    }
    if (most === 0) return;
    if (borders >= 3) pin(meetingBorders(world, points, most));
    const gap = isJoined ? Infinity : gapBetween(coordinates, points);
    // Half of the gap must be left.
    if (gap < 4 * most)
      layers.push({ points: [...points], normal: floor.normal.clone(), play: gap / 2 + most / 32 });
  });
  if (!isDone) return undefined;

  const isDisturbed = ({ points: six, normal, play }: Layers): boolean => {
    const rises = six.map((point) =>
      isPinned[originals[point]] ? 0 : shift.fromArray(shifts, 3 * point).dot(normal),
    );
    return rises.slice(0, 3).some((lower) => rises.slice(3).some((upper) => Math.abs(upper - lower) > play));
  };
  // A point that is pinned for one pair no longer moves with those of another.
  for (let before = Infinity; layers.length < before;) {
    before = layers.length;
    layers = layers.filter((pair) => !isDisturbed(pair) || pin(pair.points));
  }
  let end = 0;
  return surfaces.map(({ isBorder: { length } }) => isPinned.subarray(end, (end += length)));
}

function worldOf(surfaces: readonly RoundedSurface[]): World {
  const total = (list: 'isBorder' | 'corners'): number =>
    surfaces.reduce((sum, surface) => sum + surface[list].length * surface.placements.length, 0);
  const world: World = {
    coordinates: new Float64Array(3 * total('isBorder')),
    shifts: new Float32Array(3 * total('isBorder')),
    corners: new Int32Array(total('corners')),
    isBorder: new Uint8Array(total('isBorder')),
    originals: new Int32Array(total('isBorder')),
  };
  const [from, to] = [new Vector3(), new Vector3()];
  let [firstOriginal, firstPoint, firstCorner] = [0, 0, 0];
  for (const { coordinates, rounded, corners, isBorder, placements } of surfaces) {
    for (const matrix of placements) {
      for (let at = 0, point = firstPoint; at < isBorder.length; at++, point++) {
        from
          .fromArray(coordinates, 3 * at)
          .applyMatrix4(matrix)
          .toArray(world.coordinates, 3 * point);
        to.fromArray(rounded, 3 * at)
          .applyMatrix4(matrix)
          .sub(from)
          .toArray(world.shifts, 3 * point);
        world.originals[point] = firstOriginal + at;
      }
      world.isBorder.set(isBorder, firstPoint);
      corners.forEach((own, at) => (world.corners[firstCorner + at] = firstPoint + own));
      firstPoint += isBorder.length;
      firstCorner += corners.length;
    }
    firstOriginal += isBorder.length;
  }
  return world;
}

const [edge, tip, nearest] = [new Line3(), new Vector3(), new Vector3()];

/** Of two triangles' six points, those where the border of one lies on an edge of the other's border. */
function meetingBorders(
  { coordinates, isBorder }: World,
  points: readonly number[],
  reach: number,
): number[] {
  const met: number[] = [];
  for (let at = 0; at < 6; at++) {
    const first = at - (at % 3);
    const [start, end] = [points[at], points[first + ((at + 1) % 3)]];
    if (!isBorder[start] || !isBorder[end]) continue;
    edge.start.fromArray(coordinates, 3 * start);
    edge.end.fromArray(coordinates, 3 * end);
    for (let other = 3 - first; other < 6 - first; other++) {
      const point = points[other];
      if (!isBorder[point] || point === start || point === end) continue;
      tip.fromArray(coordinates, 3 * point);
      if (edge.closestPointToPoint(tip, true, nearest).distanceTo(tip) < reach / 4)
        met.push(start, end, point);
    }
  }
  return met;
}

const [lower, upper] = [new Triangle(), new Triangle()];
const [floor, wall, direction] = [new Plane(), new Plane(), new Vector3()];

/** The least distance between two triangles where one lies over the other. Infinite where neither does. Sets `floor`. */
function gapBetween(coordinates: Float64Array, points: readonly number[]): number {
  [lower.a, lower.b, lower.c, upper.a, upper.b, upper.c].forEach((point, at) =>
    point.fromArray(coordinates, 3 * points[at]),
  );
  lower.getPlane(floor);
  if (Math.abs(upper.getNormal(direction).dot(floor.normal)) < PARALLEL) return Infinity;
  let outline = [upper.a, upper.b, upper.c];
  for (const [from, to] of [
    [lower.a, lower.b],
    [lower.b, lower.c],
    [lower.c, lower.a],
  ]) {
    wall.setFromNormalAndCoplanarPoint(direction.subVectors(from, to).cross(floor.normal).normalize(), from);
    // Triangles that only share a line do not cover each other.
    wall.constant -= 1e-6 * from.distanceTo(to);
    outline = clipped(outline, wall);
    if (outline.length === 0) return Infinity;
  }
  const heights = outline.map((point) => floor.distanceToPoint(point));
  return Math.max(Math.min(...heights), -Math.max(...heights), 0);
}

/** The part of a polygon that is in front of a plane. */
function clipped(polygon: readonly Vector3[], plane: Plane): Vector3[] {
  const kept: Vector3[] = [];
  polygon.forEach((from, at) => {
    const to = polygon[(at + 1) % polygon.length];
    const [here, there] = [plane.distanceToPoint(from), plane.distanceToPoint(to)];
    if (here > 0) kept.push(from);
    if (here > 0 !== there > 0) kept.push(from.clone().lerp(to, here / (here - there)));
  });
  return kept;
}
