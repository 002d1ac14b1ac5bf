import type { Warn } from '../../../base/warning.js';
import type { GltfDocument, TextureInfo } from './gltf-document.js';

const EXTENSION = 'KHR_materials_pbrSpecularGlossiness';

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
  const isRequired = document.extensionsRequired?.includes(EXTENSION);
  for (const material of document.materials ?? []) {
    const old: SpecularGlossiness | undefined = material.extensions?.[EXTENSION];
    if (!old) continue;
    delete material.extensions?.[EXTENSION];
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
        `has specular colours (${EXTENSION}), which are left out, so metals look like plastic. Export it as metallic-roughness.`,
      );
  }
  document.extensionsRequired &&= document.extensionsRequired.filter((name) => name !== EXTENSION);
}
