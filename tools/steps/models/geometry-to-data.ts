import {
  StaticDrawUsage,
  type BufferAttribute,
  type BufferGeometry,
  type InterleavedBufferAttribute,
} from 'three';
import type { JsonObject } from '../../../lib/formats/json.js';
import type { AttributeData, GeometryData, NumberArray } from '../../../lib/formats/model-data.js';

export function geometryToData(geometry: BufferGeometry): GeometryData {
  if (geometry.type !== 'BufferGeometry' || geometry.drawRange.count !== Infinity)
    throw new Unbakeable('is instanced, or has a draw range');
  if (Object.values(geometry.attributes).some((attribute) => 'meshPerAttribute' in attribute))
    throw new Unbakeable('has attributes for each instance');
  const attributes = Object.entries(geometry.attributes).map(([name, attribute]) =>
    attributeToData(name, attribute),
  );
  const { groups, index, name, userData } = geometry;
  const morphs = Object.entries(geometry.morphAttributes).map(([key, targets = []]) => [
    key,
    targets.map((target) => attributeToData(target.name, target)),
  ]);
  const attributeValues = Object.entries(geometry.attributes).flatMap(([key, attribute]) => {
    const { usage } = 'data' in attribute ? attribute.data : attribute;
    return attribute.name || usage !== StaticDrawUsage ? [[key, { name: attribute.name, usage }]] : [];
  });
  return {
    attributes: attributes.sort((a, b) => Number(b.name === 'position') - Number(a.name === 'position')),
    index: index ? Uint32Array.from(index.array) : undefined,
    groups:
      groups.length > 0
        ? groups.map(({ start, count, materialIndex = 0 }) => [start, count, materialIndex])
        : undefined,
    name: name || undefined,
    userData: unlessEmpty(userData),
    ...(attributeValues.length > 0 && { attributeValues: Object.fromEntries(attributeValues) }),
    ...(morphs.length > 0 && {
      morphs: Object.fromEntries(morphs),
      morphsAreRelative: geometry.morphTargetsRelative,
    }),
  };
}

/** With an array of its own, and not a view of a whole buffer, which would be copied with it to every thread. */
export function attributeToData(
  name: string,
  attribute: BufferAttribute | InterleavedBufferAttribute,
): AttributeData {
  const { itemSize, normalized, count } = attribute;
  if (!('data' in attribute))
    return { name, itemSize, normalized, array: attribute.array.slice() as NumberArray };
  const { data, offset } = attribute;
  const array = new (data.array.constructor as new (length: number) => NumberArray)(count * itemSize);
  for (let at = 0; at < array.length; at++)
    array[at] = data.array[Math.floor(at / itemSize) * data.stride + offset + (at % itemSize)];
  return { name, itemSize, normalized, array };
}

/** As a copy of an object has it: three copies `userData` through JSON. */
export const unlessEmpty = (userData: JsonObject = {}): JsonObject | undefined =>
  Object.keys(userData).length > 0 ? (JSON.parse(JSON.stringify(userData)) as JsonObject) : undefined;
/** The model holds something that plain data does not. Its message finishes a sentence that starts with the file. */
export class Unbakeable extends Error {}
