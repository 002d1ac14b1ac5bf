import type { Texture } from 'three';
import { TGALoader } from 'three/addons/loaders/TGALoader.js';
import { checkImageSize } from '../../formats/image-header.js';
import { viewOf } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';
import { pixelTexture } from './pixels.js';

export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  const bytes = await scope.file.bytes();
  if (bytes.length >= 18 && bytes[1] < 2) checkImageSize(sizeOf(bytes), scope.limits);
  return pixelTexture('TGA', bytes, flipY, parseTga);
}

export function parseTga(buffer: ArrayBuffer): object {
  const bytes = new Uint8Array(buffer);
  if (bytes.length >= 18 && bytes[1] < 2 && pixelsEnd(bytes) > bytes.length) throw new Error('it is cut off');
  return new TGALoader().parse(buffer);
}

const sizeOf = (bytes: Uint8Array): { width: number; height: number } => ({
  width: viewOf(bytes).getUint16(12, true),
  height: viewOf(bytes).getUint16(14, true),
});

/** TGALoader reads past the end of a short file without a word, and fills the image with black. */
function pixelsEnd(bytes: Uint8Array): number {
  const { width, height } = sizeOf(bytes);
  const pixelBytes = Math.ceil(bytes[16] / 8);
  let at = 18 + bytes[0] + (bytes[1] ? viewOf(bytes).getUint16(5, true) * Math.ceil(bytes[7] / 8) : 0);
  if (bytes[2] < 9) return at + width * height * pixelBytes;
  for (let left = width * height; left > 0;) {
    if (at >= bytes.length) return Infinity;
    const count = (bytes[at] & 0x7f) + 1;
    at += 1 + pixelBytes * (bytes[at] & 0x80 ? 1 : count);
    left -= count;
  }
  return at;
}
