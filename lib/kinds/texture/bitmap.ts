import { SRGBColorSpace, Texture } from 'three';
import { badFile } from '../../base/error.js';
import { checkImageSize, readImageSize } from '../../formats/image-header.js';
import { describeContent } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';

/** The browser's own formats, decoded off the main thread. */
export async function decodeBitmap(scope: Scope, flipY: boolean): Promise<Texture> {
  const bytes = await scope.file.bytes();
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
