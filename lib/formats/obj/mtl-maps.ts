import { fileName } from '../../names/paths.js';
import type { JsonObject } from '../json.js';
import type { TextureUse } from '../model-data.js';
import { isSameImage, type MtlDefinition } from './mtl-definition.js';

/** The slot of three's material for each statement. */
export type Slots = ReadonlyMap<string, string>;

export const COMMON_SLOTS: Slots = new Map([
  ['map_kd', 'map'],
  ['map_ks', 'specularMap'],
  ['map_ke', 'emissiveMap'],
  ['map_d', 'alphaMap'],
  ['norm', 'normalMap'],
  ['map_norm', 'normalMap'],
  ['map_kn', 'normalMap'],
  ['map_pr', 'roughnessMap'],
  ['map_pm', 'metalnessMap'],
]);

const NAMES_AN_IMAGE = /^(map_\w+|bump|norm|disp|decal|refl)$/;
const NORMAL_MAP_NAME = /(?<!ab)normal|[_-](nrm|nor|ddn)[_.-]/i;

/** A material's images by slot, and the values that their options set. Only a Phong material has a specular map. */
export function readMaps(
  definition: MtlDefinition,
  slots: Slots,
  isPhong: boolean,
): { maps: Record<string, TextureUse>; values: JsonObject } {
  const maps: Record<string, TextureUse> = {};
  const values: JsonObject = {};
  const colorMap = definition.map('map_kd')?.use;
  for (const key of definition.statements.keys()) {
    const map = NAMES_AN_IMAGE.test(key) && definition.map(key);
    if (!map) continue;
    const { keyword, use, strength, range = [], channel } = map;
    const isColorMap = isSameImage(use, colorMap);
    let slot = slots.get(key);
    if (!slot || (slot === 'specularMap' && !isPhong)) {
      // three's ambient light already falls on the colour map.
      if (!(key === 'map_ka' && isColorMap)) definition.leaveOut(keyword);
      continue;
    }
    if (slot === 'bumpMap' && NORMAL_MAP_NAME.test(fileName(use.path.replace(/\\/g, '/')))) {
      slot = 'normalMap';
      definition.guess(
        `has a ${keyword} that is named like a normal map, and is read as one. Write "norm" if it is, or rename the image.`,
        use.path,
      );
    }
    if (slot === 'alphaMap') values.transparent = true;
    // Naming the colour map again means its alpha channel, where three's alphaMap would read its green.
    if (slot === 'alphaMap' && isColorMap) continue;
    maps[slot] = use;
    if (strength !== undefined && slot === 'bumpMap') values.bumpScale = strength;
    if (strength !== undefined && slot === 'normalMap') values.normalScale = [strength, strength];
    const [base = 0, gain = 1] = range;
    if (slot === 'displacementMap') [values.displacementBias, values.displacementScale] = range;
    else if (base !== 0 || gain !== 1) definition.leaveOut(`the option -mm of ${keyword}`, '-mm');
    if (channel && channel !== 'l') definition.leaveOut(`the option -imfchan of ${keyword}`, '-imfchan');
  }
  return { maps, values };
}
