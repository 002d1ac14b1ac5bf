import type { Material, Mesh, Object3D } from 'three';
import { BundleError } from '../../base/error.js';

/** The materials that a mesh can take: its own, and that of each glTF variant that changes it. */
export interface Variants {
  own: Mesh['material'];
  byName: ReadonlyMap<string, Material>;
}

/** Copies share their original's. */
export const variants = new WeakMap<Object3D, Variants>();

export function setVariants(mesh: Mesh, byName: Variants['byName']): void {
  variants.set(mesh, { own: mesh.material, byName });
}

/** Gives each mesh under `root` its material in that variant. With no name, each gets its own back. */
export function selectVariant(root: Object3D, name?: string | null): void {
  const meshes: [Object3D, Variants][] = [];
  const known = new Set<string>();
  root.traverse((object) => {
    const found = variants.get(object);
    if (found) meshes.push([object, found]);
    const listed: unknown = object.userData.variants;
    for (const one of [...(found?.byName.keys() ?? []), ...(Array.isArray(listed) ? listed : [])])
      known.add(String(one));
  });
  if (typeof name === 'string' && !known.has(name)) {
    const list =
      known.size > 0
        ? `It has ${[...known].join(', ')}.`
        : 'It has none. object! keeps them, and mesh! does not.';
    throw new BundleError('NOT_FOUND', `has no variant called "${name}". ${list}`, {
      ref: root.name || 'The object',
    });
  }
  for (const [mesh, { own, byName }] of meshes)
    Object.assign(mesh, { material: (typeof name === 'string' && byName.get(name)) || own });
}
