import { decimalScaleOf } from '../../../lib/formats/baked/integers.js';
import { toInteger } from '../../../lib/formats/baked/layout.js';
import { bitsOf } from '../../../lib/formats/text.js';
import { contactPoints, type RoundedSurface } from './contacts.js';
import { flatFaceAxes, sideTest } from './flat-faces.js';
import {
  borderPoints,
  boxOf,
  longestSide,
  partsOf,
  stretchOf,
  surfacesOf,
  triangleWidths,
  type Shapes,
  type Surface,
} from './surface.js';

// Positions go to a grid from the origin, whose step is a power of two, so equal coordinates stay equal and whole numbers
// exact. An error shows against what is small and near, so the step suits each part and its triangles. A point that no
// step would do for is pinned: it stays exactly where it is. Nothing here depends on the rest of the bundle.

/** The fewest steps across a surface, across each of its connected parts, and across the widest triangle at a point. */
const STEPS_ACROSS = { surface: 8192, part: 256, triangle: 4 };

/** About what a pinned point costs. */
const PIN_BITS = 36;

const ALL_AXES = 0b111;

/** The grid's steps to a unit that both encodings can count. */
const MOST_INTEGER = 2 ** 23;

export interface PositionJob extends Shapes {
  /** For each geometry whose triangles give its normals, the steps across each that keep those as exact as it needs. */
  facetSteps: (number | undefined)[];
  /** Divides the steps across a surface and a part. Those across a triangle keep it from collapsing. */
  tolerance?: number;
}

export interface PositionPlan {
  /** To a unit. */
  steps: number;
  /** The attribute that lib/formats/baked/pins.ts reads. */
  pins?: Int32Array;
  /** The vertex that moves furthest for the size of its part. */
  error: { distance: number; share: number; isOfWhole: boolean };
}

/** How each geometry's positions are rounded. Nothing for one that stays exact. */
export function planPositions(job: PositionJob): (PositionPlan | undefined)[] {
  const surfaces = surfacesOf(job).map((surface) => onGrid(surface, job));
  const contacts = contactPoints(surfaces);
  const plans = job.geometries.map((): PositionPlan | undefined => undefined);
  if (!contacts) return plans;
  surfaces.forEach((surface, number) => {
    const { steps, pinned, sizes } = surface;
    contacts[number].forEach((is, point) => (pinned[point] |= is * ALL_AXES));
    const whole = surfaces.length === 1 ? Math.fround(longestSide(boxOf(surface.coordinates))) : 0;
    surface.members.forEach(({ at, points }, member) => {
      const positions = job.geometries[at].attributes[0].array as Float32Array;
      plans[at] = planOf(positions, steps[member], points, pinned, sizes, whole);
    });
  });
  return plans;
}

/** The least power of two that makes `count` steps across `size`. */
export const stepsAcross = (size: number, count: number): number =>
  2 ** Math.min(Math.max(Math.ceil(Math.log2(count / size)), -60), 60);

interface Grid extends RoundedSurface {
  /** For each member. */
  steps: number[];
  /** For each point: a bit for each axis that must stay exact, and the size of its part. */
  pinned: Uint8Array;
  sizes: Float32Array;
}

function onGrid(surface: Surface, { facetSteps, tolerance = 1 }: PositionJob): Grid {
  const { members, coordinates } = surface;
  const [{ parts, sizes }, widths, isBorder] = [
    partsOf(surface),
    triangleWidths(surface),
    borderPoints(surface),
  ];
  const box = boxOf(coordinates);
  const size = longestSide(box) || 1;
  const isOnSide = sideTest(surface, box);
  // Another model may continue a part that is much of this one, or that ends at its outside. The rest are details on it.
  const outer = new Set(
    parts.filter(
      (_, point) =>
        isBorder[point] && (sizes[point] > size / 2 || box.some((_, side) => isOnSide(point, side))),
    ),
  );
  const pinned = flatFaceAxes(surface, box).map((axes, point) =>
    isBorder[point] && outer.has(parts[point]) ? ALL_AXES : axes,
  );

  const stretch = stretchOf(surface.placements);
  const least = stepsAcross(size, (stretch * STEPS_ACROSS.surface) / tolerance);
  // Short decimals are on a coarser grid already, which holds them exactly and in fewer bits.
  const decimal = decimalScaleOf([coordinates]) ?? Infinity;
  const stepsAt = new Float64Array(sizes.length);
  const steps = members.map(({ at, points }) => {
    const needOf = (point: number): number =>
      stretch *
      Math.max(
        STEPS_ACROSS.part / tolerance / sizes[point],
        (facetSteps[at] ?? STEPS_ACROSS.triangle) / widths[point],
      );
    const free = [...new Set(points)].filter((point) => pinned[point] !== ALL_AXES);
    const chosen = decimal <= 2 * least ? decimal : cheapestSteps(least, free.map(needOf));
    for (const point of points) {
      // A point that two grids share would go two ways.
      if ((stepsAt[point] ||= chosen) !== chosen || needOf(point) > chosen) pinned[point] = ALL_AXES;
    }
    return chosen;
  });
  const rounded = coordinates.map((value, at) => {
    const point = Math.floor(at / 3);
    return pinned[point] & (1 << (at % 3))
      ? value
      : (Math.round(Math.abs(value) * stepsAt[point]) / stepsAt[point]) * Math.sign(value);
  });
  return { ...surface, rounded, isBorder, steps, pinned, sizes };
}

/** Halving the step costs every point a bit on each axis. Leaving it costs a pin for each point that needs more. */
function cheapestSteps(least: number, needs: readonly number[]): number {
  let [best, fewestBits] = [least, Infinity];
  for (let halvings = 0, unmet = needs; 3 * halvings < PIN_BITS; halvings++) {
    const steps = least * 2 ** halvings;
    unmet = unmet.filter((need) => need > steps);
    const bits = 3 * halvings * needs.length + (PIN_BITS - 3 * halvings) * unmet.length;
    if (bits < fewestBits) [best, fewestBits] = [steps, bits];
  }
  return best;
}

/** The positions that a page gets, if it gets these pins too. */
export function roundedPositions(positions: Float32Array, steps: number, pins?: Int32Array): Float32Array {
  const rounded = positions.map((value) => toInteger(value, steps) / steps);
  const bits = bitsOf(rounded);
  pins?.forEach((pin, at) => (bits[at] += pin));
  return rounded;
}

function planOf(
  positions: Float32Array,
  steps: number,
  points: Int32Array,
  pinned: Uint8Array,
  sizes: Float32Array,
  whole: number,
): PositionPlan | undefined {
  if (positions.some((value) => Math.abs(value) * steps >= MOST_INTEGER)) return undefined;
  const rounded = roundedPositions(positions, steps);
  const [from, to] = [bitsOf(rounded), bitsOf(positions)];
  const pins = new Int32Array(positions.length);
  const error = { distance: 0, share: 0, isOfWhole: true };
  points.forEach((point, vertex) => {
    let square = 0;
    for (let axis = 0, at = 3 * vertex; axis < 3; axis++, at++) {
      const moved = rounded[at] - positions[at];
      if (!(pinned[point] & (1 << axis))) square += moved ** 2;
      // What is this near to zero is an exporter's noise, such as the cosine of a right angle.
      else if (rounded[at] !== 0 || Math.abs(moved) * steps > 2 ** -7) pins[at] = to[at] - from[at];
    }
    const distance = Math.sqrt(square);
    if (distance / sizes[point] > error.share)
      Object.assign(error, { distance, share: distance / sizes[point], isOfWhole: sizes[point] === whole });
  });
  return { steps, error, ...(pins.some(Boolean) && { pins }) };
}
