import type { Texture } from 'three';

/** For compressed data whose rows cannot be put in another order. A ShaderMaterial must apply `texture.matrix` itself. */
export function turnOver(texture: Texture): void {
  texture.repeat.y *= -1;
  texture.offset.y = 1 - 2 * texture.center.y - texture.offset.y;
  if (texture.matrixAutoUpdate) texture.updateMatrix();
}
