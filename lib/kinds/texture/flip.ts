import type { Texture } from 'three';

/** For compressed data whose rows cannot be put in another order. A ShaderMaterial must apply `texture.matrix` itself. */
export function turnOver(texture: Texture): void {
  texture.repeat.y *= -1;
  texture.offset.y = 1 - 2 * texture.center.y - texture.offset.y;
  if (texture.matrixAutoUpdate) texture.updateMatrix();
}

/**
 * Gives a texture the `fields` of another image. A new `flipY` is needed when just one of the two is an <img>. It is
 * set while that one is in place, because setting it on a bitmap would draw a warning.
 */
export function swapImage(texture: Texture, fields: Partial<Texture>, flipY?: boolean): void {
  if (flipY === false) texture.flipY = false;
  Object.assign(texture, fields);
  if (flipY) texture.flipY = true;
}
