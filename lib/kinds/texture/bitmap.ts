import { SRGBColorSpace, Texture } from 'three';
import { badFile, ignore } from '../../base/error.js';
import { lazy } from '../../base/lazy.js';
import { checkImageSize, readImageSize } from '../../formats/image-header.js';
import { ascii, describeContent, type Bytes } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';

const avifSupport = lazy(() => import('./avif-support.js'));
const otherEngines = lazy(() => import('./other-engines.js'));

/** HTML allows three vendors: Google's for Chromium, Apple's for WebKit, and an empty one for Firefox. */
const isOtherEngine = /^(Apple|$)/.test(globalThis.navigator?.vendor);

/** The browser's own formats, decoded off the main thread. */
export async function decodeBitmap(scope: Scope, flipY: boolean): Promise<Texture> {
  // The chunk arrives, and its probe runs, while the image downloads.
  if (isOtherEngine) otherEngines().then(({ bitmapsLoseColor }) => bitmapsLoseColor(), ignore);
  return bitmapTexture(scope, await scope.bytes(), flipY);
}

export async function bitmapTexture(scope: Scope, bytes: Bytes, flipY: boolean): Promise<Texture> {
  checkImageSize(readImageSize(bytes), scope.limits);
  const refuse = async (cause: unknown): Promise<never> => {
    if (!scope.platform && ascii(bytes, 4, 4) === 'ftyp') await (await avifSupport()).checkAvifSupport(bytes);
    throw badFile(`is not an image that this browser can decode. ${describeContent(bytes)}`, { cause });
  };
  const options: ImageBitmapOptions = {
    premultiplyAlpha: 'none',
    colorSpaceConversion: 'none',
    ...(flipY && { imageOrientation: 'flipY' }),
  };
  const engine = isOtherEngine ? await otherEngines() : undefined;
  engine?.checkWhole(bytes);
  const element = engine && (await engine.elementIfNeeded(scope, bytes).catch(refuse));
  const image =
    element ||
    (await (scope.platform ?? globalThis).createImageBitmap(new Blob([bytes]), options).catch(refuse));
  if (!element) scope.own({ dispose: () => (image as ImageBitmap).close() });
  checkImageSize(image, scope.limits);
  // A bitmap's rows are already in their order. WebGL would ignore a flip, but WebGPU and toJSON() would not.
  return Object.assign(new Texture(image), {
    colorSpace: SRGBColorSpace,
    flipY: flipY && !!element,
    needsUpdate: true,
  });
}
