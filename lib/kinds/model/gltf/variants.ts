import type { Material, Mesh, Object3D } from 'three';
import type { GLTFParser } from 'three/addons/loaders/GLTFLoader.js';
import { badFile } from '../../../base/error.js';
import { setVariants } from '../../object/variants.js';
import type { GltfDocument } from './gltf-document.js';

const EXTENSION = 'KHR_materials_variants';

interface Mapping {
  material: number;
  variants: number[];
}

/** GLTFLoader does not know the extension, and leaves it in `userData`. This loads each variant's materials. */
export async function loadVariants(
  scene: Object3D,
  parser: GLTFParser,
  document: GltfDocument,
): Promise<void> {
  const listed = document.extensions?.[EXTENSION]?.variants;
  if (!listed) return;
  const names = listed.map(({ name }, at) => name ?? `variant_${at}`);
  scene.userData.variants = names;
  const meshes: Mesh[] = [];
  scene.traverse(
    (object) =>
      object.userData.gltfExtensions?.[EXTENSION] && 'material' in object && meshes.push(object as Mesh),
  );
  for (const mesh of meshes) {
    const own = mesh.material;
    const byName = new Map<string, Material>();
    for (const { material, variants } of mesh.userData.gltfExtensions[EXTENSION].mappings as Mapping[]) {
      if (!document.materials?.[material] || variants.some((variant) => names[variant] === undefined))
        throw badFile('has a variant that names a material or a variant that it lacks. Export it again.');
      mesh.material = await parser.getDependency('material', material);
      // This fits the material to the geometry's colours, normals and tangents.
      parser.assignFinalMaterial(mesh);
      for (const variant of variants) byName.set(names[variant], mesh.material as Material);
    }
    mesh.material = own;
    setVariants(mesh, byName);
  }
}
