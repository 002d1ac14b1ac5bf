import type { CompressedTexture, Texture } from 'three';
import type { Warn } from '../../base/warning.js';

/** Warns, once, when the app sets a `flipY` that three will ignore. The image was decoded for `decodedAs`. */
export function watchFlip(texture: Texture, decodedAs: boolean, warn: Warn): Texture {
  let hasWarned = false;
  const watch = (watched: Texture): Texture => {
    const { clone, copy } = watched;
    let { flipY } = watched;
    let isCopying = false;
    const method = (value: unknown): PropertyDescriptor => ({ value, configurable: true, writable: true });
    return Object.defineProperties(watched, {
      clone: method(() => watch(clone.call(watched))),
      copy: method((source: Texture) => {
        isCopying = true;
        copy.call(watched, source);
        isCopying = false;
        return watched;
      }),
      flipY: {
        get: () => flipY,
        set(value: boolean) {
          const isIgnored =
            (watched as CompressedTexture).isCompressedTexture ||
            (watched.image as ImageBitmap | null)?.close;
          if (isIgnored && (value || decodedAs) && !isCopying && !hasWarned) {
            hasWarned = true;
            warn('NO_EFFECT', 'ignores flipY once it has loaded. Set "flipY" in a texture file.');
          }
          flipY = value;
        },
      },
    });
  };
  return watch(texture);
}
