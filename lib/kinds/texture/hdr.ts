import type { Texture } from 'three';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';
import { checkImageSize, type ImageSize } from '../../formats/image-header.js';
import { ascii } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';
import { pixelTexture } from './pixels.js';

/** With the place where the pixels start. */
export function readSize(bytes: Uint8Array): (ImageSize & { start: number }) | undefined {
  const line = /^-Y +(\d+) +\+X +(\d+).*\n/m.exec(ascii(bytes, 0, 8192));
  if (!line) return undefined;
  return { width: Number(line[2]), height: Number(line[1]), start: line.index + line[0].length };
}

export async function decodeImage(scope: Pick<Scope, 'bytes' | 'limits'>, flipY: boolean): Promise<Texture> {
  const bytes = await scope.bytes();
  const size = readSize(bytes);
  checkImageSize(size, scope.limits);
  return pixelTexture('Radiance HDR', bytes, flipY, (buffer) => {
    if (size && pixelsEnd(bytes, size.start, size.width, size.height) > bytes.length)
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
