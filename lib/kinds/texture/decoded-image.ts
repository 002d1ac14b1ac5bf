import { Texture, type CompressedTexture } from 'three';
import type { Bytes } from '../../formats/text.js';
import type { Scope } from '../scope/scope.js';
import { bitmapTexture } from './bitmap.js';
import { swapImage, turnOver } from './flip.js';

/** For each texture that shows a preview, when it will have its image. */
const sharpenings = new WeakMap<Texture, Promise<void>>();

/** For code that takes a texture's image out of it, and so cannot do with a preview. */
export const whenSharp = (texture: Texture): Promise<void> | undefined => sharpenings.get(texture);

/** A texture of a small image, which sharpens into `full`. */
export async function showPreview(
  scope: Scope,
  bytes: Bytes,
  flipY: boolean,
  full: Promise<Texture>,
): Promise<Texture> {
  const preview = await bitmapTexture(scope, bytes, flipY);
  const unlessUnloaded = full.then((sharp) => (scope.signal.throwIfAborted(), sharp));
  scope.services.afterwards(sharpenLater(preview, unlessUnloaded));
  return preview;
}

/** When `full` is there, gives its image to `preview`, and to every clone that has been made of that by then. */
function sharpenLater(preview: Texture, full: Promise<Texture>): Promise<void> {
  const blurred: Texture[] = [];
  const { source } = preview;
  const done = full.then((sharp) => {
    for (const texture of blurred.splice(0)) {
      Reflect.deleteProperty(texture, 'clone');
      // The app may have given it another image meanwhile.
      if (texture.source === source) takeImage(texture, sharp);
    }
  });
  const follow = (texture: Texture): Texture => {
    blurred.push(texture);
    sharpenings.set(texture, done);
    const clone = (): Texture => follow(Texture.prototype.clone.call(texture));
    return Object.defineProperty(texture, 'clone', { value: clone, configurable: true });
  };
  follow(preview);
  return done;
}

function takeImage(texture: Texture, sharp: Texture): void {
  // Its copy on the GPU has a fixed size.
  texture.dispose();
  const { source, format, type, flipY, mipmaps } = sharp;
  const fields = { source, format, type, mipmaps: mipmaps.slice() };
  swapImage(texture, fields, texture.flipY === flipY ? undefined : flipY);
  if (mipmaps.length > 0) texture.generateMipmaps = false;
  if ((sharp as CompressedTexture).isCompressedTexture)
    Object.assign(Object.setPrototypeOf(texture, Object.getPrototypeOf(sharp)), {
      isCompressedTexture: true,
    });
  if (sharp.repeat.y < 0) turnOver(texture);
  texture.needsUpdate = true;
}
