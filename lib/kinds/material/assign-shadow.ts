import type { Material, Mesh, Object3D } from 'three';

/** A material whose chunks move vertices or discard fragments has these, to cast the matching shadow. */
export interface CastsOwnShadow {
  shadowMaterials?(): { depth: Material; distance: Material } | undefined;
}

/** The objects whose shadow materials are ours, and not the app's. */
const assigned = new WeakSet<Object3D>();

export function assignShadow(object: Object3D): void {
  const { geometry, material } = object as Partial<Mesh>;
  const materials = [material ?? []].flat() as (Material & CastsOwnShadow)[];
  const shadows = materials.map((one) => one.shadowMaterials?.());
  if (assigned.delete(object)) delete (object as Partial<Object3D>).onAfterShadow;
  else if (!shadows.some(Boolean)) return;
  const use = (index = 0): void => {
    object.customDepthMaterial = shadows[index]?.depth;
    object.customDistanceMaterial = shadows[index]?.distance;
  };
  assigned.add(object);
  use();
  if (materials.length < 2 || !geometry) return;

  // An object has one shadow material, which three reads anew before it draws each group.
  const drawn = (): number[] =>
    geometry.groups.flatMap(({ materialIndex = 0 }) =>
      materials[materialIndex]?.visible ? materialIndex : [],
    );
  let turn = 0;
  use(drawn()[0]);
  object.onAfterShadow = () => {
    const order = drawn();
    turn = (turn + 1) % order.length;
    use(order[turn]);
  };
}
