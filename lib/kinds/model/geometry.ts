import { Box3, BufferAttribute, BufferGeometry, Sphere, Vector3 } from 'three';
import { badFile } from '../../base/error.js';
import type { Sliced } from '../../base/pacing.js';
import { inRanges, LIGHT_WORK } from '../../base/ranges.js';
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

type Bounds = NonNullable<GeometryData['bounds']>;

export function setBounds(geometry: BufferGeometry, { min, max, radius }: Bounds): BufferGeometry {
  const box = (geometry.boundingBox = new Box3(new Vector3(...min), new Vector3(...max)));
  geometry.boundingSphere = new Sphere(box.getCenter(new Vector3()), radius);
  return geometry;
}

export function setAttribute(geometry: BufferGeometry, name: string, attribute: BufferAttribute): void {
  if (name === '__proto__')
    throw badFile('has an attribute called __proto__, which three cannot hold. Rename it.');
  geometry.setAttribute(name, attribute);
}

/** Gives a geometry the box and sphere that three would, several times sooner where the positions are plain floats. */
export function withBounds(geometry: BufferGeometry): BufferGeometry {
  const position = geometry.attributes.position as BufferAttribute | undefined;
  if (
    position?.isBufferAttribute &&
    position.itemSize === 3 &&
    position.array instanceof Float32Array &&
    position.count > 0 &&
    !geometry.morphAttributes.position
  ) {
    const box = (geometry.boundingBox = boxAround(position.array));
    const center = box.getCenter(new Vector3());
    geometry.boundingSphere = new Sphere(center, radiusAround(position.array, center.x, center.y, center.z));
  } else {
    geometry.computeBoundingBox();
    geometry.computeBoundingSphere();
  }
  checkRadius(geometry.boundingSphere?.radius);
  return geometry;
}

function checkRadius(radius: number | undefined): void {
  if (!Number.isFinite(radius)) throw badFile('has positions that are not numbers. Export it again.');
}

/** What `withBounds` finds, for at least one position. */
export function* boundsInSlices(positions: Float32Array): Sliced<Bounds> {
  const box = new Box3();
  yield* inRanges(positions.length, LIGHT_WORK, (from, to) =>
    box.union(boxAround(positions.subarray(from, to))),
  );
  const { x, y, z } = box.getCenter(new Vector3());
  let radius = 0;
  yield* inRanges(positions.length, LIGHT_WORK, (from, to) => {
    radius = Math.max(radius, radiusAround(positions.subarray(from, to), x, y, z));
  });
  checkRadius(radius);
  return { min: box.min.toArray(), max: box.max.toArray(), radius };
}

function boxAround(positions: Float32Array): Box3 {
  const box = new Box3();
  for (let axis = 0; axis < 3; axis++) {
    let least = positions[axis];
    let most = least;
    for (let at = axis; at < positions.length; at += 3) {
      const value = positions[at];
      if (value < least) least = value;
      else if (value > most) most = value;
    }
    box.min.setComponent(axis, least);
    box.max.setComponent(axis, most);
  }
  return box;
}

function radiusAround(positions: Float32Array, x: number, y: number, z: number): number {
  let most = 0;
  for (let at = 0; at < positions.length; at += 3) {
    const dx = positions[at] - x;
    const dy = positions[at + 1] - y;
    const dz = positions[at + 2] - z;
    most = Math.max(most, dx * dx + dy * dy + dz * dz);
  }
  return Math.sqrt(most);
}
