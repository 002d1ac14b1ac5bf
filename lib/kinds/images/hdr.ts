import type { Texture } from 'three';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';
import { checkImageSize } from '../../formats/image-header.js';
import { ascii } from '../../formats/text.js';
import type { Scope } from '../scope.js';
import { pixelTexture } from './pixels.js';

export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  const bytes = await scope.bytes();
  const size = /^-Y +(\d+) +\+X +(\d+)/m.exec(ascii(bytes, 0, 8192));
  if (size) checkImageSize({ width: Number(size[2]), height: Number(size[1]) }, scope.limits);
  return pixelTexture('Radiance HDR', bytes, flipY, (buffer) => ({
    ...new HDRLoader().parse(buffer),
    flipY: true,
  }));
}
