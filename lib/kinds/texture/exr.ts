import type { Texture } from 'three';
import { EXRLoader } from 'three/addons/loaders/EXRLoader.js';
import { checkImageSize, type ImageSize } from '../../formats/image-header.js';
import { ascii, viewOf } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';
import { pixelTexture } from './pixels.js';

const WINDOW = 'dataWindow\0box2i\0';

export function readSize(bytes: Uint8Array): ImageSize | undefined {
  const found = ascii(bytes, 0, 16_384).indexOf(WINDOW);
  // After the attribute's name and type come its length, and the left, top, right and bottom pixels.
  const box = found + WINDOW.length + 4;
  if (found <= 0 || box + 16 > bytes.length) return undefined;
  const [left, top, right, bottom] = [0, 4, 8, 12].map((offset) =>
    viewOf(bytes).getInt32(box + offset, true),
  );
  return { width: right - left + 1, height: bottom - top + 1 };
}

export async function decodeImage(scope: Pick<Scope, 'bytes' | 'limits'>, flipY: boolean): Promise<Texture> {
  const bytes = await scope.bytes();
  checkImageSize(readSize(bytes), scope.limits);
  return pixelTexture('OpenEXR', bytes, flipY, (buffer) => new EXRLoader().parse(buffer));
}
