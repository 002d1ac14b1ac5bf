import { inputsOf, ownersOf, type FbxObject } from './document.js';
import type { LeaveOut } from './omissions.js';
import { propertyValues, textOf } from './records.js';

/** three's attributes `uv` to `uv3`. */
const CHANNELS = 4;

/** The number of the UV set that a texture names. FBXLoader lays every texture on the first. */
export function uvChannelOf(texture: FbxObject, leaveOut: LeaveOut): number {
  const [name] = propertyValues(texture, 'UVSet');
  const meshes = ownersOf(texture, 'Material')
    .flatMap((material) => ownersOf(material, 'Model'))
    .flatMap((model) => inputsOf(model, 'Geometry'));
  const channels = meshes.flatMap(({ children }) => {
    const names = children.filter((one) => one.name === 'LayerElementUV').map((set) => textOf(set, 'Name'));
    // A name that no set has, such as the usual "default", means the first.
    return names.length === 0 ? [] : Math.max(names.indexOf(String(name)), 0);
  });
  const [channel = 0] = channels;
  // The meshes share one material, and so one number.
  if (channel < CHANNELS && channels.every((other) => other === channel)) return channel;
  leaveOut("a texture's own UV set, for which the first stands in", texture.label);
  return 0;
}
