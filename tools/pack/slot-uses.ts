import { NearestFilter, SRGBColorSpace } from 'three';
import type { JsonObject } from '../../lib/formats/json.js';
import { constant } from '../../lib/kinds/fields/constants.js';
import { isColorSlot } from '../../lib/kinds/texture/slots.js';
import { unlessFaulty } from '../disk/bundle-names.js';
import type { ImageUse } from '../steps/images/image-job.js';

/** The channels that three's shaders read of each slot that holds packed numbers. */
const DATA_CHANNELS = new Map(
  Object.entries({
    alphaMap: 'g',
    anisotropyMap: 'rgb',
    aoMap: 'r',
    clearcoatMap: 'r',
    clearcoatRoughnessMap: 'g',
    iridescenceMap: 'r',
    iridescenceThicknessMap: 'g',
    metalnessMap: 'b',
    roughnessMap: 'g',
    sheenRoughnessMap: 'a',
    specularIntensityMap: 'a',
    specularMap: 'r',
    thicknessMap: 'g',
    transmissionMap: 'r',
  }),
);

/** What multiplies a slot's values. By default it is the property of the slot's name: `roughness` for `roughnessMap`. */
const FACTORS = new Map(
  Object.entries({
    alphaMap: ['opacity'],
    aoMap: ['aoMapIntensity'],
    clearcoatNormalMap: ['clearcoatNormalScale'],
    emissiveMap: ['emissive', 'emissiveIntensity'],
    envMap: ['envMapIntensity'],
    lightMap: ['color', 'lightMapIntensity'],
    map: ['color'],
    matcap: ['color'],
    normalMap: ['normalScale'],
    sheenColorMap: ['sheenColor', 'sheen'],
    specularColorMap: ['specularColor', 'specularIntensity'],
    // It is a length in the model's units, so its size says nothing.
    thicknessMap: [],
  }),
);

/** For each slot of normals, the slot that says how rough the same surface is. */
export const ROUGHNESS_SLOTS = new Map([
  ['normalMap', 'roughnessMap'],
  ['clearcoatNormalMap', 'clearcoatRoughnessMap'],
]);

/** Whether what is drawn with a material depends on the order of its triangles. */
export const blends = ({ transparent, blending, depthTest, depthWrite }: JsonObject): boolean =>
  Boolean(transparent) || blending !== undefined || depthTest === false || depthWrite === false;

/**
 * How a material with these values uses the image in a slot, whose texture has these settings. Nothing where any
 * error would show: bump and displacement maps are read for their slopes, and a gradient for its steps.
 */
export function useInSlot(
  slot: string,
  material: JsonObject,
  settings: JsonObject = {},
): ImageUse | undefined {
  const named = (field: string): unknown => unlessFaulty(() => constant(field, settings[field]));
  const gain = gainOf(slot, material);
  const common = {
    flipY: settings.flipY !== false,
    ...(settings.magFilter !== undefined && named('magFilter') === NearestFilter && { nearest: true }),
    ...(settings.colorSpace !== undefined && { srgb: named('colorSpace') === SRGBColorSpace }),
    ...(gain > 1 && { gain }),
  };
  if (ROUGHNESS_SLOTS.has(slot))
    return { role: 'normal', channels: 'rgb', roughness: roughnessUnder(slot, material), ...common };

  // A chunk or a node may read anything.
  const hasCode = material.chunks ?? material.nodes;
  const alphaTest = Number(material.alphaTest ?? 0);
  const cutout = alphaTest > 0 && { cutoff: alphaTest / Number(material.opacity ?? 1) };
  if (!isColorSlot(slot)) {
    if (settings.glossiness !== undefined) return { role: 'data', channels: 'a', onCanvas: true, ...common };
    const channels = DATA_CHANNELS.get(slot);
    if (!channels) return undefined;
    if (hasCode) return { role: 'data', channels: 'rgba', ...common };
    return { role: 'data', channels, ...(slot === 'alphaMap' && cutout), ...common };
  }
  // A sprite is transparent unless it says otherwise.
  const readsAlpha =
    cutout ||
    blends(material) ||
    material.alphaHash ||
    material.alphaToCoverage ||
    String(material.type).startsWith('Sprite');
  if (slot === 'map' && readsAlpha) return { role: 'color', channels: 'rgba', ...cutout, ...common };
  return { role: 'color', channels: hasCode ? 'rgba' : 'rgb', ...common };
}

/** A factor is a number, or a list whose largest part counts. A colour that is written otherwise is at most 1. */
function gainOf(slot: string, material: JsonObject): number {
  return (FACTORS.get(slot) ?? [slot.replace(/Map$/, '')]).reduce((gain, name) => {
    const value = material[name];
    if (Array.isArray(value)) return gain * Math.max(...value.map(Math.abs));
    return typeof value === 'number' && !/(color|emissive)$/i.test(name) ? gain * Math.abs(value) : gain;
  }, 1);
}

function roughnessUnder(slot: string, material: JsonObject): number {
  if (slot === 'clearcoatNormalMap') return Number(material.clearcoatRoughness ?? 0);
  const type = String(material.type);
  if (!/Phong|Lambert/.test(type)) return Number(material.roughness ?? 1);
  // These reflect an environment as a mirror does.
  if (material.envMap) return 0;
  // The roughness whose highlight is as wide as Blinn-Phong's.
  return /Phong/.test(type) ? (2 / (Number(material.shininess ?? 30) + 2)) ** 0.25 : 1;
}
