import type { Material, Mesh, Object3D } from 'three';

/** A material whose chunks move vertices or discard fragments has these, to cast the matching shadow. */
export interface CastsOwnShadow {
  shadowMaterials?(): { depth: Material; distance: Material } | undefined;
}

/**
 * Gives each mesh under `root` the shadow that its materials' chunks call for. three keeps shadow materials on
 * the object, so call this for a mesh that you build yourself, and after you give a mesh another material.
 */
export function applyShadowMaterials<T extends Object3D>(root: T): T {
  root.traverse((object) => {
    const materials = [(object as Mesh).material ?? []].flat() as (Material & CastsOwnShadow)[];
    const shadows = materials.map((material) => material.shadowMaterials?.());
    if (!shadows.some(Boolean) && !shadowed.delete(object)) return;
    const use = (index = 0): void => {
      object.customDepthMaterial = shadows[index]?.depth;
      object.customDistanceMaterial = shadows[index]?.distance;
    };
    shadowed.add(object);
    use();
    if (materials.length < 2) return;
    // An object has one shadow material, which three reads anew before it draws each group.
    const drawn = (): number[] =>
      (object as Mesh).geometry.groups.flatMap(({ materialIndex = 0 }) =>
        materials[materialIndex]?.visible ? materialIndex : [],
      );
    let turn = 0;
    use(drawn()[0]);
    object.onAfterShadow = () => {
      const order = drawn();
      use(order[(turn = (turn + 1) % order.length)]);
    };
  });
  return root;
}

const shadowed = new WeakSet<Object3D>();
