import type { Mesh, Object3D, Vector3 } from 'three';
import type { Warn } from '../../base/warning.js';
import { isBefore, lacks } from './revision.js';
import { fitMaterial, newerValues } from './materials.js';

const PIVOT_SINCE = 183;

/** Makes up for what a hierarchy has and this three lacks, as far as that can be done, and warns of the rest. */
export function fitScene(root: Object3D, warn: Warn): void {
  root.traverse((object) => {
    for (const material of [(object as Mesh).material ?? []].flat()) {
      const values = newerValues.get(material);
      if (values) fitMaterial(material, values, warn);
    }
    const pivot = Reflect.get(object, 'pivot') as Vector3 | null | undefined;
    if (!pivot?.isVector3 || !isBefore(PIVOT_SINCE)) return;
    object.position.add(pivot).sub(pivot.clone().multiply(object.scale).applyQuaternion(object.quaternion));
    Reflect.deleteProperty(object, 'pivot');
    warn(
      'LEFT_OUT',
      `has a pivot on "${object.name}", which is in its place but will turn about its origin. ${lacks(PIVOT_SINCE)}`,
    );
  });
}
