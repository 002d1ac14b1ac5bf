import { SRGBColorSpace, Texture } from 'three';
import { badFile } from '../../base/error.js';
import { checkImageSize, readImageSize } from '../../formats/image-header.js';
import { describeContent, type Bytes } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';

/** The browser's own formats, decoded off the main thread. */
export const decodeBitmap = async (scope: Scope, flipY: boolean): Promise<Texture> =>
  bitmapTexture(scope, await scope.file.bytes(), flipY);

export async function bitmapTexture(scope: Scope, bytes: Bytes, flipY: boolean): Promise<Texture> {
  checkImageSize(readImageSize(bytes), scope.limits);
  const options: ImageBitmapOptions = {
    premultiplyAlpha: 'none',
    colorSpaceConversion: 'none',
    ...(flipY && { imageOrientation: 'flipY' }),
  };
  const bitmap = await createImageBitmap(new Blob([bytes]), options).catch((cause: unknown) => {
    throw badFile(`is not an image that this browser can decode. ${describeContent(bytes)}`, { cause });
  });
  scope.own({ dispose: () => bitmap.close() });
  checkImageSize(bitmap, scope.limits);
  // The rows are already in their order. WebGL would ignore a flip, but WebGPU and toJSON() would not.
  return Object.assign(new Texture(bitmap), { colorSpace: SRGBColorSpace, flipY: false, needsUpdate: true });
}
