// The glTF extensions that GLTFLoader does not read: those that we read for it, and those that are left out.
import type { Material, Mesh, Object3D } from 'three';
import type { GLTFParser } from 'three/addons/loaders/GLTFLoader.js';
import { badFile } from '../../../base/error.js';
import type { Warn } from '../../../base/warning.js';
import { setVariants } from '../../object/variants.js';
import type { GltfDocument, TextureInfo } from './gltf-document.js';

const GLOSSINESS = 'KHR_materials_pbrSpecularGlossiness';

/** The specular colour of a non-metal is about 0.04. */
const MOST_DIELECTRIC = 0.1;

interface SpecularGlossiness {
  diffuseFactor?: number[];
  diffuseTexture?: TextureInfo;
  glossinessFactor?: number;
  specularFactor?: number[];
  specularGlossinessTexture?: TextureInfo;
}

/** GLTFLoader has stopped reading specular-glossiness materials. This rewrites each as a non-metal. */
export function convertGlossiness(document: GltfDocument, warn: Warn): void {
  const isRequired = document.extensionsRequired?.includes(GLOSSINESS);
  for (const material of document.materials ?? []) {
    const old: SpecularGlossiness | undefined = material.extensions?.[GLOSSINESS];
    if (!old) continue;
    delete material.extensions?.[GLOSSINESS];
    // The exporter's own conversion knows more than ours, where it has made one.
    const fallback = material.pbrMetallicRoughness;
    if (!isRequired && (old.diffuseTexture ? fallback?.baseColorTexture : fallback?.baseColorFactor))
      continue;
    const { glossinessFactor: glossiness = 1, specularGlossinessTexture: map, specularFactor } = old;
    material.pbrMetallicRoughness = {
      baseColorFactor: old.diffuseFactor,
      baseColorTexture: old.diffuseTexture,
      metallicFactor: 0,
      roughnessFactor: map ? 1 : 1 - glossiness,
      metallicRoughnessTexture: map && { ...map, glossiness },
    };
    if (Math.max(...(specularFactor ?? [map ? 1 : 0])) > MOST_DIELECTRIC)
      warn(
        'LEFT_OUT',
        `has specular colours (${GLOSSINESS}), which are left out, so metals look like plastic. Export it as metallic-roughness.`,
      );
  }
  document.extensionsRequired &&= document.extensionsRequired.filter((name) => name !== GLOSSINESS);
}

const VARIANTS = 'KHR_materials_variants';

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
  const listed = document.extensions?.[VARIANTS]?.variants;
  if (!listed) return;
  const names = listed.map(({ name }, at) => name ?? `variant_${at}`);
  scene.userData.variants = names;
  const meshes: Mesh[] = [];
  scene.traverse(
    (object) =>
      object.userData.gltfExtensions?.[VARIANTS] && 'material' in object && meshes.push(object as Mesh),
  );
  for (const mesh of meshes) {
    const own = mesh.material;
    const byName = new Map<string, Material>();
    for (const { material, variants } of mesh.userData.gltfExtensions[VARIANTS].mappings as Mapping[]) {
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

/** Extensions that change the picture. Others only carry data, or are for one engine. */
const SHOWING = /^(KHR|EXT|ADOBE)_(materials|lights|animation|gaussian)_/;

const DRAWN =
  /_(lights_punctual|materials_(anisotropy|bump|clearcoat|diffuse_roughness|dispersion|emissive_strength|ior|iridescence|pbrSpecularGlossiness|sheen|specular|transmission|unlit|variants|volume))$/;

/** Tells of what a file has that would show, and that three does not draw. */
export function warnOfOmissions({ extensionsUsed = [], meshes = [] }: GltfDocument, warn: Warn): void {
  for (const name of extensionsUsed)
    if (SHOWING.test(name) && !DRAWN.test(name))
      warn('LEFT_OUT', `uses the glTF extension ${name}, which is left out.`);
  if (
    meshes.some(({ primitives }) => primitives.some(({ attributes }) => attributes.WEIGHTS_1 !== undefined))
  )
    warn(
      'LEFT_OUT',
      'has more than four bones for a vertex, and all but the first four are left out. Export it with four.',
    );
}
