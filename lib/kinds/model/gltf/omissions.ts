import type { Warn } from '../../../base/warning.js';
import type { GltfDocument } from './gltf-document.js';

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
