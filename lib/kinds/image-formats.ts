import type { Texture } from 'three';
import { lazy } from '../base/lazy.js';
import type { Scope } from './scope/scope.js';

/** With `flipY`, the image's top row is at v = 1, as TextureLoader has it. Without, it is at v = 0, as in glTF. */
export type ImageDecoder = (scope: Scope, flipY: boolean) => Promise<Texture>;

function decodedBy(chunk: () => Promise<{ decodeImage: ImageDecoder }>): ImageDecoder {
  const load = lazy(chunk);
  return async (scope, flipY) => (await load()).decodeImage(scope, flipY);
}

/** The formats that a browser does not decode by itself. */
export const IMAGE_DECODERS: Record<string, ImageDecoder> = {
  dds: decodedBy(() => import('./texture/dds.js')),
  exr: decodedBy(() => import('./texture/exr.js')),
  hdr: decodedBy(() => import('./texture/hdr.js')),
  ktx2: decodedBy(() => import('./texture/ktx2.js')),
  tga: decodedBy(() => import('./texture/tga.js')),
};
