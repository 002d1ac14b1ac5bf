import { Box3, BufferAttribute, BufferGeometry, Sphere, Vector3 } from 'three';
import { badFile } from '../../base/error.js';
import { atOnce, type Sliced } from '../../base/pacing.js';
import { boundsInSlices, type Bounds } from '../../formats/bounds.js';
import type { AttributeData, GeometryData } from '../../formats/model-data.js';
import { setValues } from '../object/values.js';

const attributeFrom = ({ array, itemSize, normalized }: AttributeData): BufferAttribute =>
  new BufferAttribute(array, itemSize, normalized);

export function geometryFromData(data: GeometryData): BufferGeometry {
  const { attributes, index, groups = [], name = '', userData, morphs, morphsAreRelative = false } = data;
  const geometry = new BufferGeometry();
  for (const attribute of attributes) setAttribute(geometry, attribute.name, attributeFrom(attribute));
  for (const [key, values] of Object.entries(data.attributeValues ?? {}))
    if (Object.hasOwn(geometry.attributes, key)) setValues(geometry.attributes[key], values);
  for (const key of ['position', 'normal', 'color'] as const) {
    const targets = morphs?.[key]?.map((target) =>
      Object.assign(attributeFrom(target), { name: target.name }),
    );
    if (targets) geometry.morphAttributes[key] = targets;
  }
  geometry.morphTargetsRelative = morphsAreRelative;
  if (index) geometry.setIndex(new BufferAttribute(index, 1));
  for (const group of groups) geometry.addGroup(...group);
  geometry.name = name;
  if (userData) geometry.userData = userData;
  return data.bounds ? setBounds(geometry, data.bounds) : withBounds(geometry);
}

export function setAttribute(geometry: BufferGeometry, name: string, attribute: BufferAttribute): void {
  if (name === '__proto__')
    throw badFile('has an attribute called __proto__, which three cannot hold. Rename it.');
  geometry.setAttribute(name, attribute);
}

/** Gives a geometry its box and its sphere. */
export const withBounds = (geometry: BufferGeometry): BufferGeometry => atOnce(withBoundsInSlices(geometry));

export function* withBoundsInSlices(geometry: BufferGeometry): Sliced<BufferGeometry> {
  const position = geometry.attributes.position as BufferAttribute | undefined;
  if (
    position?.isBufferAttribute &&
    position.itemSize === 3 &&
    position.array instanceof Float32Array &&
    position.count > 0 &&
    !geometry.morphAttributes.position
  )
    return setBounds(geometry, yield* boundsInSlices(position.array));
  geometry.computeBoundingBox();
  geometry.computeBoundingSphere();
  return checkBounds(geometry);
}

function setBounds(geometry: BufferGeometry, { min, max, radius }: Bounds): BufferGeometry {
  const box = (geometry.boundingBox = new Box3(new Vector3(...min), new Vector3(...max)));
  geometry.boundingSphere = new Sphere(box.getCenter(new Vector3()), radius);
  return checkBounds(geometry);
}

function checkBounds(geometry: BufferGeometry): BufferGeometry {
  if (Number.isFinite(geometry.boundingSphere?.radius)) return geometry;
  throw badFile('has positions that are not numbers. Export it again.');
}
