import { EquirectangularReflectionMapping, NoColorSpace } from 'three';
import type { JsonObject } from '../../formats/json.js';

const COLOR_SLOTS = /^(map|matcap|(emissive|env|light|sheenColor|specularColor)Map)$/;

export const isColorSlot = (slot: string): boolean => COLOR_SLOTS.test(slot);

export const isTextureSlot = (key: string): boolean =>
  key === 'map' || key === 'matcap' || key.endsWith('Map');

/** How a material's slot reads its texture: colours are sRGB, and everything else is plain numbers. */
export function slotSettings(slot: string): JsonObject {
  if (slot === 'envMap') return { mapping: EquirectangularReflectionMapping };
  return isColorSlot(slot) ? {} : { colorSpace: NoColorSpace };
}
