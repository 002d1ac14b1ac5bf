import { inRanges, LIGHT_WORK, type Sliced } from '../../base/pacing.js';

// The CDF 9/7 wavelet, by lifting and in place: the samples of a level lie `stride` apart, and its details at odd places.

const LIFTS = [-1.586134342, -0.052980118, 0.882911076, 0.443506852];

/** Lifting leaves even samples this many times too small for an even spread of error, and odd ones too large. */
const GAIN = 1.149604399;

/** The coefficients at (`x` + i × `gap`, `y` + j × `gap`). */
export interface Band {
  x: number;
  y: number;
  gap: number;
  /** How much an error in one of them counts in the image. */
  weight: number;
}

/** The finest first. */
function stridesOf(width: number, height: number): number[] {
  const strides = [];
  for (let stride = 1; 4 * stride <= Math.min(width, height); stride *= 2) strides.push(stride);
  return strides;
}

/** The coarsest first. */
export function bandsOf(width: number, height: number): Band[] {
  const strides = stridesOf(width, height);
  const details = strides.map((stride, level) =>
    [
      { x: stride, y: 0 },
      { x: 0, y: stride },
      { x: stride, y: stride },
    ].map(({ x, y }) => ({ x, y, gap: 2 * stride, weight: GAIN ** (2 * level - (x && y ? 2 : 0)) })),
  );
  const rest = { x: 0, y: 0, gap: 2 ** strides.length, weight: GAIN ** (2 * strides.length) };
  return [rest, ...details.reverse().flat()];
}

export function* transform(
  plane: Float32Array,
  width: number,
  height: number,
  direction: 'forward' | 'inverse',
): Sliced<void> {
  const isForward = direction === 'forward';
  const inOrder = <T>(list: T[]): T[] => (isForward ? list : list.reverse());
  const lifts = inOrder(LIFTS.map((by, at) => ({ by: isForward ? by : -by, parity: 1 - (at % 2) })));
  for (const stride of inOrder(stridesOf(width, height))) {
    const [columns, rows] = [Math.ceil(width / stride), Math.ceil(height / stride)];
    const down = stride * width;
    const slice = Math.ceil(LIGHT_WORK / columns);
    // The two directions commute. At an edge, the one neighbour counts twice.
    yield* inRanges(rows, slice, (from, to) => {
      for (let row = from; row < to; row++)
        for (const { by, parity } of lifts) {
          const first = row * down;
          const last = first + (columns - 1) * stride;
          for (let at = first + parity * stride; at <= last; at += 2 * stride)
            plane[at] +=
              by *
              (plane[at > first ? at - stride : at + stride] + plane[at < last ? at + stride : at - stride]);
        }
    });
    for (const { by, parity } of lifts)
      yield* inRanges(rows, 2 * slice, (from, to) => {
        for (let row = from + parity; row < to; row += 2) {
          const above = row > 0 ? -down : down;
          const below = row < rows - 1 ? down : -down;
          for (let at = row * down, end = at + width; at < end; at += stride)
            plane[at] += by * (plane[at + above] + plane[at + below]);
        }
      });
  }
}
