// What three's addons get for `three` in our build. They are the newest revision's, and the app's three may be r160.
// tools/dev/bridge-addons.js sends them here. Nothing of the app's three is changed.
import { ColorManagement as colors, type Color } from 'three';

export * from 'three';
export { BEZIER as InterpolateBezier, useBezier } from './bezier.js';
export {
  RGBFormat,
  UnsignedInt101111Type,
  UnsignedInt5999Type,
  R11_EAC_Format,
  SIGNED_R11_EAC_Format,
  RG11_EAC_Format,
  SIGNED_RG11_EAC_Format,
} from './ktx2-formats.js';
export { CompressedCubeTexture } from './compressed-cube.js';
export { newMaterial } from './materials.js';

export const ColorManagement = {
  get workingColorSpace(): string {
    return colors.workingColorSpace;
  },
  colorSpaceToWorking: (color: Color, space: string): Color =>
    colors.convert(color, space, colors.workingColorSpace),
};
