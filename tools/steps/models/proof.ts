import { BundleError, messageOf } from '../../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../../lib/base/limits.js';
import { boundsOf } from '../../../lib/formats/mesh/encode.js';
import type { AttributeData, GeometryData, ModelData } from '../../../lib/formats/model-data.js';
import type { PackFile } from '../../../lib/formats/pack/prwb-writer.js';
import { areDirections, morphSteps } from '../../../lib/formats/rounding.js';
import { decodeInMemory } from '../../../lib/formats/stored/decoders.js';
import { bitsOf } from '../../../lib/formats/text.js';
import { roundedPositions } from '../geometry/positions.js';
import type { RoundingPlan } from '../geometry/rounding.js';

// Decodes finished entries with the page's own decoders, and compares the result with the models that went in.

/** What a model's entries are said to hold. A wrong claim can only fail the proof. */
export interface Claim {
  model: ModelData;
  geometries: GeometryClaim[];
}

export interface GeometryClaim {
  /** Absent where every bit must come back. */
  plan?: RoundingPlan;
  /** The source's vertex for each stored one, if they differ. */
  order?: Int32Array;
  /** Its triangles may have changed their order within a group. */
  reorder?: boolean;
}

/** How far the worst vertex of an attribute is from its source: in degrees for a direction, and else as a distance. */
export interface MeasuredError {
  label: string;
  value: number;
  isAngle: boolean;
}

export type Verdict = { fault: string } | { errors: MeasuredError[] };

class Mismatch extends Error {}

/** A verdict for each model. `entries` are a block, or one `baked2` model and its parts. */
export async function prove({
  entries,
  claims,
}: {
  entries: PackFile[];
  claims: Claim[];
}): Promise<Verdict[]> {
  const decode = decodeInMemory('model', entries, DEFAULT_LIMITS);
  const judge = async ({ model, geometries }: Claim, at: number): Promise<Verdict> => {
    const decoded = await decode(entries[at].id);
    const { length } = decoded.geometries;
    same({ ...model, geometries: geometries.length }, { ...decoded, geometries: length });
    const errors = geometries.flatMap((claim, number) =>
      compare(model.geometries[number], decoded.geometries[number], claim),
    );
    return { errors };
  };
  const faultOf = (error: unknown): Verdict => ({
    fault:
      error instanceof Mismatch
        ? `it decoded with other ${error.message}`
        : `it did not decode (${causeOf(error)})`,
  });
  return Promise.all(claims.map((claim, at) => judge(claim, at).catch(faultOf)));
}

const causeOf = (error: unknown): string =>
  error instanceof BundleError ? error.problem.replace(/^is a damaged pack: |\. .*/gs, '') : messageOf(error);

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

/** The path to the first difference between two pieces of plain data. A field that is undefined counts as absent. */
export function difference(one: unknown, other: unknown): string | undefined {
  if (one === other || Object.is(one, other)) return undefined;
  if (!one || !other || typeof one !== 'object' || typeof other !== 'object') return '';
  if (ArrayBuffer.isView(one) && ArrayBuffer.isView(other))
    return bytesOf(one).equals(bytesOf(other)) ? undefined : '';
  for (const key of Object.keys({ ...one, ...other })) {
    const inner = difference(Reflect.get(one, key), Reflect.get(other, key));
    if (inner !== undefined) return inner ? `${key}.${inner}` : key;
  }
  return undefined;
}

function same(one: object, other: object): void {
  const path = difference(one, other);
  if (path !== undefined) throw new Mismatch(path);
}

/** A geometry without its values. */
function outline({ attributes, morphs, index, bounds: _bounds, ...rest }: GeometryData): object {
  const of = ({ name, array, itemSize, normalized = false }: AttributeData): unknown[] => [
    name,
    array.constructor.name,
    array.length,
    itemSize,
    normalized,
  ];
  const targets = morphs && Object.entries(morphs).map(([name, list]) => [name, list.map(of)]);
  return { ...rest, attributes: attributes.map(of), morphs: targets, index: index?.length };
}

function compare(
  source: GeometryData,
  decoded: GeometryData,
  { plan, order, reorder }: GeometryClaim,
): MeasuredError[] {
  same(outline(source), outline(decoded));
  if (order && order.toSorted().some((vertex, at) => vertex !== at)) throw new Mismatch('vertices');
  compareTriangles(source, decoded, order, reorder);
  const [first] = decoded.attributes;
  if (decoded.bounds && first.name === 'position' && first.array instanceof Float32Array)
    same({ bounds: boundsOf(first.array) }, { bounds: decoded.bounds });

  const errors = source.attributes.flatMap((attribute, at) => {
    const { name, array } = attribute;
    if (at > 0 || !plan?.positions)
      return compareValues(name, attribute, decoded.attributes[at], plan?.rounding.get(name), order);
    // The plan has measured the error of just these positions.
    const planned = roundedPositions(array as Float32Array, plan.positions.steps, plan.positions.pins);
    return compareValues(name, { ...attribute, array: planned }, first, 0, order);
  });
  for (const [name, targets] of Object.entries(source.morphs ?? {})) {
    const [results = [], steps] = [decoded.morphs?.[name], morphSteps(plan?.rounding, name)];
    targets.forEach((target, at) =>
      errors.push(...compareValues(`morphed ${name}`, target, results[at], steps, order)),
    );
  }
  return errors;
}

function compareTriangles(
  source: GeometryData,
  decoded: GeometryData,
  order?: Int32Array,
  reorder?: boolean,
): void {
  const count = source.index?.length ?? order?.length ?? 0;
  const before = (corner: number): number => source.index?.[corner] ?? corner;
  const after = (corner: number): number => {
    const vertex = decoded.index?.[corner] ?? corner;
    return order ? order[vertex] : vertex;
  };
  let first = 0;
  while (first < count && before(first) === after(first)) first++;
  if (first === count) return;
  if (!reorder) throw new Mismatch('triangles');
  // A sum of hashes is the same for the same triangles, in any order and from any of their corners.
  const cuts = new Set(source.groups?.flatMap(([start, length]) => [start, start + length]));
  let sum = 0;
  for (let corner = 0; corner < count; corner++) {
    if (cuts.has(corner) && sum !== 0) break;
    const [next, last] = [1, 2].map((turn) => corner - (corner % 3) + ((corner + turn) % 3));
    sum =
      (sum +
        hash(before(corner), before(next), before(last)) -
        hash(after(corner), after(next), after(last))) |
      0;
  }
  if (sum !== 0) throw new Mismatch('triangles');
}

const mix = (state: number, value: number): number => Math.imul(state ^ (state >>> 15) ^ value, 0x9e3779b1);
const hash = (a: number, b: number, c: number): number => mix(mix(mix(mix(1, a), b), c), 0);

/** With `steps` to a unit, a value may be half a step off. A direction or a weight, which the others correct, may be more. */
function compareValues(
  label: string,
  source: AttributeData,
  result: AttributeData,
  steps = 0,
  order?: Int32Array,
): MeasuredError[] {
  const { itemSize } = source;
  if (steps === 0 || !(source.array instanceof Float32Array)) {
    const [from, to] = [source, result].map(({ array }) =>
      array instanceof Float32Array ? bitsOf(array) : array,
    );
    for (let item = 0, at = 0; at < to.length; item++)
      for (let axis = 0, start = (order?.[item] ?? item) * itemSize; axis < itemSize; axis++, at++)
        if (to[at] !== from[start + axis]) throw new Mismatch(`values of ${label}`);
    return [];
  }
  const [from, to] = [source.array, result.array];
  const isAngle = label === source.name && areDirections(source);
  const allowed = (isAngle || label === 'skinWeight' ? 2.5 : 0.5) / steps;
  let worst = 0;
  for (let item = 0, at = 0; at < to.length; item++) {
    const start = (order?.[item] ?? item) * itemSize;
    const length = isAngle ? Math.hypot(from[start], from[start + 1], from[start + 2]) : 1;
    let square = 0;
    for (let axis = 0; axis < itemSize && at < to.length; axis++, at++) {
      const expected = from[start + axis] / (axis < 3 ? length : 1);
      if (Object.is(expected, to[at])) continue;
      const error = Math.abs(expected - to[at]);
      if (!(error <= allowed + Math.abs(length - 1) + Math.abs(expected) * 2 ** -22))
        throw new Mismatch(`values of ${label}`);
      if (!isAngle || axis < 3) square += error ** 2;
    }
    worst = Math.max(worst, Math.sqrt(square));
  }
  const value = isAngle ? (360 / Math.PI) * Math.asin(Math.min(worst / 2, 1)) : worst;
  return value > 0 ? [{ label, value, isAngle }] : [];
}
