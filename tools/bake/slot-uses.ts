import { NearestFilter } from 'three';
import type { JsonObject } from '../../lib/formats/json.js';
import { isColorSlot } from '../../lib/kinds/texture/slots.js';
import type { ImageUse } from '../optimize/images/image-job.js';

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
  const nearest = settings.magFilter === NearestFilter || /nearest/i.test(String(settings.magFilter));
  const sampling = { flipY: settings.flipY !== false, ...(nearest && { nearest }) };
  if (/^(clearcoatN|n)ormalMap$/.test(slot)) return { role: 'normal', channels: 'rgb', ...sampling };
  if (!isColorSlot(slot)) {
    const channels = settings.glossiness === undefined ? DATA_CHANNELS.get(slot) : 'a';
    return channels
      ? { role: 'data', channels: material.chunks ? 'rgba' : channels, ...sampling }
      : undefined;
  }
  const cutoff = Number(material.alphaTest ?? 0);
  // A sprite is transparent unless it says otherwise, and a chunk may read anything.
  const isBlended =
    blends(material) ||
    material.alphaHash ||
    material.alphaToCoverage ||
    material.chunks ||
    material.type === 'SpriteMaterial';
  if (slot !== 'map' || !(isBlended || cutoff > 0)) return { role: 'color', channels: 'rgb', ...sampling };
  return {
    role: 'color',
    channels: 'rgba',
    ...(isBlended ? { alpha: 'blend' } : { alpha: 'cutout', cutoff }),
    ...sampling,
  };
}
