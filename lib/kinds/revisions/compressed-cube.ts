import { CompressedCubeTexture as Cube, type CompressedTexture } from 'three';

/** Older revisions leave a compressed cube's `mipmaps` undefined, and then cannot clone it. */
export const CompressedCubeTexture = function (...args: ConstructorParameters<typeof Cube>): Cube {
  const cube = new Cube(...args);
  (cube as Partial<CompressedTexture<unknown>>).mipmaps ??= [];
  return cube;
} as unknown as typeof Cube;
