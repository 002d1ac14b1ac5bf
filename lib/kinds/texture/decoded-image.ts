import {
  CompressedCubeTexture,
  LinearFilter,
  NearestFilter,
  type CompressedTexture,
  type Texture,
} from 'three';
import type { Warn } from '../../base/warning.js';

/** The image of each texture that the library has made, and of each clone of one. */
const images = new WeakMap<Texture, DecodedImage>();

export const imageOf = (texture: Texture): DecodedImage | undefined => images.get(texture);

/**
 * The one owner of an image's pixels. It knows every texture that shows them, the app's clones too, and so can give them
 * all another image: the sharp one after a preview, another level, or a new one after a save.
 */
export class DecodedImage {
  /** Resolves when it is no preview or coarse level any more. Code that takes the pixels out of a texture waits for this. */
  whenWhole?: () => Promise<void>;
  /** A clone that the app has dropped is not kept alive. */
  private readonly textures = new Set<WeakRef<Texture>>();
  /** We are setting `flipY` ourselves. */
  private isWriting = false;

  /** `template` is never drawn. three ignores `flipY` on most images, so they are decoded for one orientation. */
  constructor(
    public template: Texture,
    readonly decodedFlipY: boolean,
    private readonly warn: Warn,
  ) {}

  /** A new texture of this image. */
  createTexture(): Texture {
    return this.follow(shallowClone(this.template));
  }

  /** The textures that show it. The app may have dropped one, or given it another image. */
  liveTextures(): Texture[] {
    return [...this.textures].flatMap((reference) => {
      const texture = reference.deref();
      if (texture?.source === this.template.source) return texture;
      this.textures.delete(reference);
      return [];
    });
  }

  /** Gives every texture the image of `next`. They stay the same objects, with the settings that they have. */
  replace(next: Texture): void {
    const [{ template }, textures] = [this, this.liveTextures()];
    const { source, format, type, flipY, mipmaps } = next;
    this.template = Object.assign(next, {
      name: template.name,
      wrapS: template.wrapS,
      wrapT: template.wrapT,
      colorSpace: template.colorSpace,
    });
    for (const texture of textures) {
      // Its copy on the GPU has a fixed size.
      texture.dispose();
      this.write(() =>
        Object.assign(
          texture,
          { source, format, type, mipmaps: mipmaps.slice() },
          flipY !== template.flipY && { flipY },
        ),
      );
      if (mipmaps.length > 0 || template.mipmaps.length > 0)
        texture.generateMipmaps =
          mipmaps.length === 0 && texture.minFilter !== LinearFilter && texture.minFilter !== NearestFilter;
      const { isCompressedTexture } = next as CompressedTexture;
      if (isCompressedTexture || (texture as CompressedTexture).isCompressedTexture)
        Object.assign(Object.setPrototypeOf(texture, Object.getPrototypeOf(next)), { isCompressedTexture });
      if (next.repeat.y !== template.repeat.y) turnOver(texture);
      texture.needsUpdate = true;
    }
  }

  /** Keeps track of a texture and of what is copied from it, and warns of a `flipY` that three will ignore. */
  private follow(texture: Texture): Texture {
    if (images.get(texture) === this) return texture;
    images.set(texture, this);
    this.textures.add(new WeakRef(texture));
    let { flipY } = texture;
    const method = (value: unknown): PropertyDescriptor => ({ value, configurable: true, writable: true });
    const inherited = (): Texture => Object.getPrototypeOf(texture) as Texture;
    return Object.defineProperties(texture, {
      clone: method(() => this.follow(inherited().clone.call(texture))),
      copy: method((source: Texture) => {
        this.write(() => inherited().copy.call(texture, source));
        return imageOf(source)?.follow(texture) ?? texture;
      }),
      flipY: {
        get: () => flipY,
        set: (value: boolean) => {
          const isIgnored =
            (texture as CompressedTexture).isCompressedTexture ||
            (texture.image as ImageBitmap | null)?.close;
          if (isIgnored && (value || this.decodedFlipY) && !this.isWriting)
            this.warn('NO_EFFECT', 'ignores flipY once it has loaded. Set "flipY" in a texture file.');
          flipY = value;
        },
      },
    });
  }

  private write(change: () => unknown): void {
    this.isWriting = true;
    change();
    this.isWriting = false;
  }
}

/** A clone that shares the original's copy on the GPU wherever their settings allow. */
export function shallowClone(original: Texture): Texture {
  const { version } = original.source;
  const clone = (original as CompressedCubeTexture).isCompressedCubeTexture
    ? new CompressedCubeTexture(original.image as never).copy(original as CompressedCubeTexture)
    : original.clone();
  // A copy asks for the image to be uploaded again, though nothing in it has changed.
  Object.assign(original.source, { version });
  return clone;
}

/** For compressed data whose rows cannot be put in another order. A ShaderMaterial must apply `texture.matrix` itself. */
export function turnOver(texture: Texture): void {
  texture.repeat.y *= -1;
  texture.offset.y = 1 - 2 * texture.center.y - texture.offset.y;
  if (texture.matrixAutoUpdate) texture.updateMatrix();
}
