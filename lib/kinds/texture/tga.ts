import type { Texture } from 'three';
import { checkImageSize, type ImageSize } from '../../formats/image-header.js';
import { viewOf } from '../../formats/text.js';
import { readTga } from '../../formats/tga.js';
import type { Scope } from '../scope/scope.js';
import { pixelTexture } from './pixels.js';

export function readSize(bytes: Uint8Array): ImageSize | undefined {
  if (bytes.length < 18 || bytes[1] >= 2) return undefined;
  const [width, height] = [12, 14].map((at) => viewOf(bytes).getUint16(at, true));
  return { width, height };
}

export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  const bytes = await scope.bytes();
  checkImageSize(readSize(bytes), scope.limits);
  return pixelTexture('TGA', bytes, flipY, () => ({
    ...readTga(bytes, scope.warn),
    flipY: true,
  }));
}
