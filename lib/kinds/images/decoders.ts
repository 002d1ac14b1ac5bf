import type { Texture } from 'three';
import { lazy } from '../../lazy.js';
import type { Scope } from '../scope.js';

/** With `flipY`, the image's top row is at v = 1, as TextureLoader has it. Without, it is at v = 0, as in glTF. */
export type ImageDecoder = (scope: Scope, flipY: boolean) => Promise<Texture>;

function decodedBy(chunk: () => Promise<{ decodeImage: ImageDecoder }>): ImageDecoder {
  const load = lazy(chunk);
  return async (scope, flipY) => (await load()).decodeImage(scope, flipY);
}

/** The formats that a browser does not decode by itself. */
export const IMAGE_DECODERS: Record<string, ImageDecoder> = {
  dds: decodedBy(() => import('./dds.js')),
  exr: decodedBy(() => import('./exr.js')),
  hdr: decodedBy(() => import('./hdr.js')),
  ktx2: decodedBy(() => import('./ktx2.js')),
  tga: decodedBy(() => import('./tga.js')),
};
