import { Plane, Triangle } from 'three';
import { longestSide, type Surface } from './surface.js';

// Another model may lie against a flat face: the next piece of a kit, a plug in a hole, or a decal on a road. A closed
// piece has no border to show where, so such faces stay in their planes.

/** Flat faces that cover this share of a side of the box may be meant to lie against another model. */
const SIDE_SHARE = 0.1;

/** A tile is no higher than it is wide, and covers this share of the side that it lies on. A triangular one covers half. */
const TILE_SHARE = 0.4;

/** Of so many triangles, spread evenly by area, so many lie in a plane that is much of the surface. */
const SAMPLES = { taken: 64, inPlane: 16 };

/** Less of a unit normal than this is noise. */
const LEAST_TILT = 1e-4;

/** Whether a point lies on a side of the surface's box, which are numbered as the box's values are. */
export function sideTest({ coordinates }: Surface, box: number[]): (point: number, side: number) => boolean {
  const size = longestSide(box) || 1;
  return (point, side) =>
    Math.abs(coordinates[3 * point + (side % 3)] - box[side]) <= 2 ** -21 * (size + Math.abs(box[side]));
}

/** For each point, a bit for each axis along which it would leave a flat face. */
export function flatFaceAxes(surface: Surface, box: number[]): Uint8Array {
  const { coordinates, corners } = surface;
  const axes = new Uint8Array(coordinates.length / 3);
  const isOnSide = sideTest(surface, box);
  const areas = new Float64Array(corners.length / 3).map((_, at) => triangleAt(surface, at).getArea());
  const plane = new Plane();

  for (const side of box.keys()) {
    const axis = side % 3;
    const touching = (at: number): number =>
      Number(isOnSide(corners[3 * at], side)) +
      Number(isOnSide(corners[3 * at + 1], side)) +
      Number(isOnSide(corners[3 * at + 2], side));
    const [width, height] = [(side + 1) % 3, (side + 2) % 3].map((other) => box[other + 3] - box[other]);
    const covered = areas.reduce((sum, area, at) => (touching(at) === 3 ? sum + area : sum), 0);
    if (covered <= SIDE_SHARE * width * height) continue;
    axes.forEach((_, point) => (axes[point] |= Number(isOnSide(point, side)) << axis));
    const isLow = box[axis + 3] - box[axis] <= 1.01 * Math.min(width, height);
    if (!isLow || covered <= TILE_SHARE * width * height) continue;
    areas.forEach((_, at) => {
      const across = touching(at) > 0 ? axesAcross(triangleAt(surface, at).getPlane(plane)) : 0;
      const isWall = !(across & (1 << axis));
      if (isWall) for (const point of corners.subarray(3 * at, 3 * at + 3)) axes[point] |= across;
    });
  }

  const near = longestSide(box) * 2 ** -14;
  for (const wide of widePlanes(surface, areas, near)) {
    const across = axesAcross(wide);
    axes.forEach((_, point) => {
      if (Math.abs(wide.distanceToPoint(triangle.a.fromArray(coordinates, 3 * point))) <= near)
        axes[point] |= across;
    });
  }
  return axes;
}

const triangle = new Triangle();

function triangleAt({ coordinates, corners }: Surface, at: number): Triangle {
  triangle.a.fromArray(coordinates, 3 * corners[3 * at]);
  triangle.b.fromArray(coordinates, 3 * corners[3 * at + 1]);
  triangle.c.fromArray(coordinates, 3 * corners[3 * at + 2]);
  return triangle;
}

const axesAcross = ({ normal }: Plane): number =>
  normal.toArray().reduce((bits, part, axis) => bits | (Number(Math.abs(part) > LEAST_TILT) << axis), 0);

/** The planes that hold much of a surface's area, at any slope. */
function widePlanes(surface: Surface, areas: Float64Array, near: number): Plane[] {
  const spacing = areas.reduce((sum, area) => sum + area, 0) / SAMPLES.taken;
  const samples: Triangle[] = [];
  let passed = 0;
  areas.forEach((area, at) => {
    passed += area;
    while (passed > (samples.length + 0.5) * spacing) samples.push(triangleAt(surface, at).clone());
  });
  const holds = (plane: Plane, { a, b, c }: Triangle): boolean =>
    [a, b, c].every((point) => Math.abs(plane.distanceToPoint(point)) <= near);
  const planes: Plane[] = [];
  for (const sample of samples) {
    if (planes.some((plane) => holds(plane, sample))) continue;
    const plane = sample.getPlane(new Plane());
    if (samples.filter((other) => holds(plane, other)).length >= SAMPLES.inPlane) planes.push(plane);
  }
  return planes;
}
