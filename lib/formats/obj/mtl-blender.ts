import type { MaterialValues } from '../model-data.js';
import { physicalLayers, type MtlDefinition } from './mtl-definition.js';
import { COMMON_SLOTS, readMaps } from './mtl-maps.js';

/** `# Blender3D MTL File`, then `# Blender MTL File`, and now `# Blender 4.2.0 MTL File`. */
export const isFromBlender = (text: string): boolean => /^\s*#[ \t]*Blender.{0,60}MTL File/i.test(text);

const SLOTS = new Map([
  ...COMMON_SLOTS,
  ['bump', 'normalMap'],
  ['map_bump', 'normalMap'],
  ['map_ns', 'roughnessMap'],
  ['refl', 'metalnessMap'],
  ['map_refl', 'metalnessMap'],
]);

/** The share of light that a specular level of 1 reflects head on. */
const FULL_SPECULAR = 0.08;
/** Blender writes four times its coat's weight. */
const FULL_COAT = 4;
/** Any smoother, and a highlight is too small to see. */
const LEAST_ROUGHNESS = 0.1;

const mean = (color?: number[]): number | undefined => color && (color[0] + color[1] + color[2]) / 3;
const clamp = (value: number): number => Math.min(Math.max(value, 0), 1);

/** Blender writes the linear inputs of its Principled shader under MTL's names. A map stands in place of its value. */
export function blenderMaterial(definition: MtlDefinition): MaterialValues {
  const illum = definition.number('illum') ?? 1;
  const hasHighlight = illum === 2;
  const reflects = illum >= 3 && illum <= 8;
  const specular = mean(definition.color('ks')) ?? Number(hasHighlight);
  const exponent = definition.number('ns') ?? (hasHighlight ? 1000 : 0);
  const roughness = definition.number('pr') ?? 1 - Math.sqrt(clamp(exponent / 1000));
  const metalness = definition.number('pm') ?? (reflects ? (mean(definition.color('ka')) ?? 1) : 0);
  const transmission = mean(definition.color('tf')) ?? 0;
  const layers = physicalLayers(definition, FULL_COAT);
  if (transmission > 0) Object.assign(layers, { transmission, ior: definition.number('ni') });
  const hasLayers = Object.keys(layers).length > 0;
  const isPhong =
    !hasLayers &&
    metalness <= 0 &&
    !definition.has('pr', 'pm', 'map_pr', 'map_pm', 'map_ns', 'refl', 'map_refl');

  const { maps, values } = readMaps(definition, SLOTS, isPhong);
  values.name = definition.name;
  values.color = maps.map ? [1, 1, 1] : (definition.color('kd') ?? [0.8, 0.8, 0.8]);
  values.emissive = maps.emissiveMap ? [1, 1, 1] : definition.color('ke');
  const opacity = values.transparent ? 1 : (definition.number('d') ?? 1);
  if (opacity < 1) Object.assign(values, { opacity: clamp(opacity), transparent: true });
  if (maps.alphaMap) {
    definition.guess(
      "has a map_d that is not its map_Kd. Its brightness is read as opacity, where Blender reads the image's alpha.",
      maps.alphaMap.path,
    );
  }

  if (isPhong) {
    // The Blinn-Phong exponent whose highlight is as wide: 2 / roughness⁴ - 2.
    const smooth = Math.max(roughness, LEAST_ROUGHNESS);
    values.shininess = Math.fround(2 / (smooth * smooth * smooth * smooth) - 2);
    values.specular = Array(3).fill(Math.fround(FULL_SPECULAR * (maps.specularMap ? 1 : specular)));
    return { type: 'MeshPhongMaterial', values, maps };
  }
  values.roughness = maps.roughnessMap ? 1 : clamp(roughness);
  values.metalness = maps.metalnessMap ? 1 : clamp(metalness);
  // A standard material's specular level is a half, and a metal has none.
  const hasOwnLevel = definition.has('ks') && specular !== 0.5 && (metalness < 1 || maps.metalnessMap);
  if (!hasLayers && !hasOwnLevel) return { type: 'MeshStandardMaterial', values, maps };
  if (hasOwnLevel) values.specularColor = Array(3).fill(specular * 2);
  return { type: 'MeshPhysicalMaterial', values: { ...values, ...layers }, maps };
}
