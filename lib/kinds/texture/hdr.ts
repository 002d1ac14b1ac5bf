import type { Texture } from 'three';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';
import { checkImageSize } from '../../formats/image-header.js';
import { ascii } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';
import { pixelTexture } from './pixels.js';

export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  const bytes = await scope.file.bytes();
  const size = /^-Y +(\d+) +\+X +(\d+).*\n/m.exec(ascii(bytes, 0, 8192));
  if (size) checkImageSize({ width: Number(size[2]), height: Number(size[1]) }, scope.limits);
  return pixelTexture('Radiance HDR', bytes, flipY, (buffer) => {
    if (
      size &&
      pixelsEnd(bytes, size.index + size[0].length, Number(size[2]), Number(size[1])) > bytes.length
    )
      throw new Error('it is cut off');
    return { ...new HDRLoader().parse(buffer), flipY: true };
  });
}

/** HDRLoader leaves the rows that a short file lacks black, without a word. */
function pixelsEnd(bytes: Uint8Array, start: number, width: number, height: number): number {
  const isRunLength = width >= 8 && bytes[start] === 2 && bytes[start + 1] === 2 && bytes[start + 2] < 128;
  if (!isRunLength) return start + 4 * width * height;
  let at = start;
  for (let row = 0; row < height; row++) {
    at += 4;
    for (let left = 4 * width; left > 0;) {
      if (at >= bytes.length) return Infinity;
      const code = bytes[at];
      left -= code > 128 ? code - 128 : code;
      at += code > 128 ? 2 : 1 + code;
    }
  }
  return at;
}
