import * as calls from './kernel/main.js';
import * as layout from './layout.js';
import type { Plan } from './plan.js';
import type { Rounded } from './round.js';
import { deriveNormals } from './write-normals.js';
import { writeValues } from './write-values.js';

/**
 * Writes the attributes and morph targets, after the triangles. `order` has the source's vertex for each stored one, if
 * they differ. Gives the attributes' final headers.
 */
export function writeAttributes(
  { header, attributes, morphs, position, normals, tangents, tangentSources }: Plan,
  memory: ArrayBuffer,
  places: layout.Places,
  order?: Int32Array,
): layout.AttributeHeader[] {
  const [vertices] = header;
  const words = new Int32Array(memory, 0, places.stream);
  const floats = new Float32Array(memory, 0, places.stream);
  const headers = attributes.map((attribute) => attribute.header);
  const decoded = new Map<Rounded, Float32Array>();

  const guideTangents = (): void => {
    const [decodedNormals = [], decodedUvs = []] = tangentSources.map((source) => decoded.get(source));
    floats.set(decodedNormals, places.sharedNormals);
    floats.set(decodedUvs, places.values);
    for (const [count, pass] of layout.tangentPasses(calls, header, places)) pass(0, count);
    calls.guideByNormals(places.ownNormals, places.ownNormals);
  };

  /** Returns the address at which the attribute is left, as the decoder will have it. */
  const write = (attribute: Rounded, isFresh: boolean): number => {
    const { integers } = attribute;
    const [, , length, , scale, flags] = attribute.header;
    const size = layout.codedSize(attribute.header);
    const at = attribute === position ? places.positions : places.values;
    const lastAxisRule = flags & (layout.UNIT_LENGTH | layout.UNIT_SUM);
    calls.startValues(at, size, lastAxisRule, scale, length / size === vertices, isFresh);
    if (attribute === position && order) {
      // The traversal has written them.
      calls.restorePositions(0, vertices, at, scale);
      return at;
    }
    const derived = attribute === normals && deriveNormals(attribute, header, places, order);
    if (derived) {
      headers[attributes.indexOf(attribute)] = derived.header;
      return derived.at;
    }
    if (attribute === tangents) guideTangents();
    if (!order) words.set(integers, at);
    else
      for (let value = 0; value < length; value++)
        words[at + value] = integers[order[Math.floor(value / size)] * size + (value % size)];
    writeValues(at, length / size, size);
    calls.restoreValues(0, length, at, scale);
    if (flags & layout.UNIT_LENGTH) calls.normalize(0, length / size, at, size);
    return at;
  };

  for (const number of layout.codingOrder(headers)) {
    const attribute = attributes[number];
    const at = write(attribute, true);
    if (tangentSources.includes(attribute))
      decoded.set(attribute, floats.slice(at, at + attribute.integers.length));
    if (attribute === position) calls.setPositions(places.positions);
  }
  for (const [, targets] of morphs) targets.forEach((target, at) => write(target, at === 0));
  return headers;
}
