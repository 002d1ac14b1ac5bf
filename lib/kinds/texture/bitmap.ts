import { SRGBColorSpace, Texture } from 'three';
import { badFile } from '../../base/error.js';
import { ignore } from '../../base/isolate.js';
import { lazy } from '../../base/lazy.js';
import { checkImageSize, readImageSize } from '../../formats/image-header.js';
import { ascii, describeContent, type Bytes } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';

const avifSupport = lazy(() => import('./avif-support.js'));
const imageElement = lazy(() => import('./image-element.js'));

/** Only WebKit has builds whose bitmaps lose colour, so no other engine pays for the probe that finds them. */
const mayLoseColor = globalThis.navigator?.vendor?.startsWith('Apple');

/** The browser's own formats, decoded off the main thread. */
export async function decodeBitmap(scope: Scope, flipY: boolean): Promise<Texture> {
  // The probe runs while the image downloads.
  if (mayLoseColor) imageElement().then((chunk) => chunk.bitmapsLoseColor(), ignore);
  return bitmapTexture(scope, await scope.file.bytes(), flipY);
}

export async function bitmapTexture(scope: Scope, bytes: Bytes, flipY: boolean): Promise<Texture> {
  checkImageSize(readImageSize(bytes), scope.limits);
  const refuse = async (cause: unknown): Promise<never> => {
    if (ascii(bytes, 4, 4) === 'ftyp') await (await avifSupport()).checkAvifSupport(bytes);
    throw badFile(`is not an image that this browser can decode. ${describeContent(bytes)}`, { cause });
  };
  const options: ImageBitmapOptions = {
    premultiplyAlpha: 'none',
    colorSpaceConversion: 'none',
    ...(flipY && { imageOrientation: 'flipY' }),
  };
  const element = mayLoseColor && (await (await imageElement()).decodeIfNeeded(scope, bytes).catch(refuse));
  const image = element || (await createImageBitmap(new Blob([bytes]), options).catch(refuse));
  if (!element) scope.own({ dispose: () => (image as ImageBitmap).close() });
  checkImageSize(image, scope.limits);
  // A bitmap's rows are already in their order. WebGL would ignore a flip, but WebGPU and toJSON() would not.
  return Object.assign(new Texture(image), {
    colorSpace: SRGBColorSpace,
    flipY: flipY && !!element,
    needsUpdate: true,
  });
}
