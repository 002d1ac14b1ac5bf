import type { JsonObject } from '../json.js';
import type { Definition } from './mtl-definition.js';

/** The PBR statements that need a physical material. Empty if none would show. `fullCoat` is the `Pc` of a whole coat. */
export function physicalLayers(definition: Definition, fullCoat = 1): JsonObject {
  const [coat, sheen, anisotropy] = ['pc', 'ps', 'aniso'].map((keyword) => definition.number(keyword) ?? 0);
  return {
    ...(coat > 0 && {
      clearcoat: Math.min(coat / fullCoat, 1),
      clearcoatRoughness: definition.number('pcr'),
    }),
    ...(sheen > 0 && { sheen, sheenColor: [1, 1, 1] }),
    ...(anisotropy > 0 && {
      anisotropy,
      anisotropyRotation: (definition.number('anisor') ?? 0) * 2 * Math.PI,
    }),
  };
}
