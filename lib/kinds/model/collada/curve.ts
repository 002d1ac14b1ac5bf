import { childrenOf, descendantsOf, numbersIn, semanticOf, targetOf, wordsIn } from './xml.js';

/** The keys of an animation's `<sampler>`. */
export interface Curve {
  times: number[];
  values: number[];
  /** How many values a key has. */
  size: number;
  /** For each key, how the curve goes on to the next. */
  interpolations: string[];
  inTangents: number[];
  outTangents: number[];
}

/** Nothing for a sampler whose keys are missing, out of order or not numbers. */
export function readCurve(sampler: Element, sources: Map<string, Element>): Curve | undefined {
  const list = (semantic: string): Element | undefined => {
    const input = childrenOf(sampler, 'input').find((one) => semanticOf(one) === semantic);
    const source = input && sources.get(targetOf(input, 'source'));
    return source && descendantsOf(source, 'float_array', 'Name_array')[0];
  };
  const [times, values, inTangents, outTangents] = ['INPUT', 'OUTPUT', 'IN_TANGENT', 'OUT_TANGENT'].map(
    (name) => numbersIn(list(name)),
  );
  const size = values.length / times.length;
  const isSound =
    Number.isInteger(size) &&
    size > 0 &&
    [times, values].every((numbers) => numbers.every(Number.isFinite)) &&
    times.every((time, at) => at === 0 || time >= times[at - 1]);
  return isSound
    ? { times, values, size, inTangents, outTangents, interpolations: wordsIn(list('INTERPOLATION')) }
    : undefined;
}

/** The last key that is not after this time, or else the first. */
export function keyAt({ times }: Curve, time: number): number {
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

export const isCubic = ({ interpolations, inTangents, outTangents, values }: Curve, key: number): boolean =>
  /^(BEZIER|HERMITE)$/.test(interpolations[key]) &&
  Math.min(inTangents.length, outTangents.length) >= values.length;

const bezier = (a: number, b: number, c: number, d: number, s: number): number =>
  (1 - s) * (1 - s) * ((1 - s) * a + 3 * s * b) + s * s * (3 * (1 - s) * c + s * d);

export function valuesAt(curve: Curve, time: number): number[] {
  const { times, values, size, interpolations, inTangents, outTangents } = curve;
  const key = keyAt(curve, time);
  const held = values.slice(key * size, (key + 1) * size);
  if (time <= times[key] || key === times.length - 1 || interpolations[key] === 'STEP') return held;
  const [start, end] = [times[key], times[key + 1]];
  const share = (time - start) / (end - start);
  return held.map((from, part) => {
    const [here, next] = [key * size + part, (key + 1) * size + part];
    const to = values[next];
    if (!isCubic(curve, key)) return from + (to - from) * share;
    // A tangent is a time and a value. Files older than 1.4.1 have only the value.
    const hasTimes = outTangents.length >= 2 * values.length && inTangents.length >= 2 * values.length;
    const isHermite = interpolations[key] === 'HERMITE';
    const cubic = (a: number, d: number, column: number, s: number): number => {
      const width = hasTimes ? 2 : 1;
      const [b, c] = [outTangents[here * width + column] || 0, inTangents[next * width + column] || 0];
      return isHermite ? bezier(a, a + b / 3, d - c / 3, d, s) : bezier(a, b, c, d, s);
    };
    if (!hasTimes) return cubic(from, to, 0, share);
    let s = 0.5;
    for (let step = 0.25; step > 1e-8; step /= 2) s += cubic(start, end, 0, s) < time ? step : -step;
    return cubic(from, to, 1, s);
  });
}
