import {
  CubeReflectionMapping,
  CubeRefractionMapping,
  LinearFilter,
  LinearMipmapLinearFilter,
  NearestFilter,
  RepeatWrapping,
  SRGBColorSpace,
  UVMapping,
  type CompressedTexture,
  type CubeTexture,
  type Texture,
} from 'three';
import { toBundleError, ignore } from '../../base/error.js';
import { afterPacedWork } from '../../base/pacing.js';
import type { JsonObject } from '../../formats/json.js';
import { isEmbedded } from '../../formats/pack/entries.js';
import { fileName } from '../../names/paths.js';
import { setValues } from '../object/values.js';
import type { Builder, Owner, Scope } from '../scope/scope.js';
import { bitmapTexture } from './bitmap.js';
import { DecodedImage, shallowClone } from './decoded-image.js';
import { SKY_EXTENSION } from './image-formats.js';

/** What can be set on a texture, each with the value that a plain `texture!` has. */
export const TEXTURE_DEFAULTS = {
  anisotropy: 1,
  center: [0, 0],
  channel: 0,
  colorSpace: SRGBColorSpace,
  flipY: true,
  generateMipmaps: true,
  magFilter: LinearFilter,
  mapping: UVMapping,
  matrix: null,
  minFilter: LinearMipmapLinearFilter,
  offset: [0, 0],
  repeat: [1, 1],
  rotation: 0,
  wrapS: RepeatWrapping,
  wrapT: RepeatWrapping,
};

const DEFAULT_ENTRIES = Object.entries(TEXTURE_DEFAULTS);

/** The settings that differ from a plain `texture!`, in one order: equal settings then give one object. */
export function changedSettings(settings: JsonObject): JsonObject | undefined {
  let changed: JsonObject | undefined;
  for (const [key, usual] of DEFAULT_ENTRIES) {
    if (settings[key] !== undefined && String(settings[key]) !== String(usual))
      (changed ??= {})[key] = settings[key];
  }
  return changed;
}

const DECODED_IMAGE = 'decoded image';

/** With `flipY`, the image's top row is at v = 1, as TextureLoader has it. Without, it is at v = 0, as in glTF. */
export type DecodeImage = (scope: Scope, flipY: boolean) => Promise<Texture>;

/** `texture!` for the files that this decoder reads. */
export function textureBuilder(decodeImage: DecodeImage): Builder<Texture> {
  const decode: Builder<DecodedImage> = (scope, orientation) =>
    decodedImage(scope, !orientation, decodeImage);
  return async (scope, settings = {}) => {
    // three ignores `flipY` on an ImageBitmap and on compressed data, so an image is decoded for each orientation.
    const image = await scope.share(
      DECODED_IMAGE,
      decode,
      settings.flipY === false ? { flipY: false } : undefined,
    );
    return withSettings(scope.own(image.createTexture()), settings);
  };
}

async function decodedImage(scope: Scope, flipY: boolean, decodeImage: DecodeImage): Promise<DecodedImage> {
  const { streaming } = scope;
  const coarsest = scope.entry?.stored.levels && streaming?.coarsestImage(scope, flipY);
  const arriving = coarsest ? undefined : scope.preview();
  // Decoding it at once would take the processor from the geometry, which the first picture waits for.
  const full =
    coarsest ??
    arriving?.full.then(afterPacedWork).then(() => decodeImage(scope, flipY)) ??
    decodeImage(scope, flipY);
  full.catch(ignore);
  const preview = await arriving?.small.then((bytes) => bitmapTexture(scope, bytes, flipY)).catch(ignore);
  const texture =
    preview ??
    (await full.catch(async (thrown: unknown) => {
      const error = toBundleError(thrown, { undecodable: true });
      if (error.code !== 'BAD_FILE' && error.code !== 'UNSUPPORTED') throw thrown;
      // This fails in turn if the fault is the pack's or the host's.
      await scope.bytes();
      throw error;
    }));
  // An image from inside a model has the same name whether or not a pack has taken it out.
  texture.name = isEmbedded(scope.path) ? fileName(scope.path) : scope.label;
  texture.wrapS = texture.wrapT = RepeatWrapping;
  // It stands for a PNG or the like, which is sRGB until its slot says otherwise.
  if (scope.entry?.reencodedAs && scope.entry.reencodedAs !== SKY_EXTENSION)
    texture.colorSpace = SRGBColorSpace;
  const image = new DecodedImage(texture, flipY, scope.warn);
  if (preview) {
    const sharpen = (sharp: Texture): void => (scope.signal.throwIfAborted(), image.replace(sharp));
    image.whenWhole = scope.inBackground(full.then(sharpen), async () => {
      await scope.bytes();
      sharpen(await decodeImage(scope, flipY));
    });
  }
  streaming?.addImage(scope, image, decodeImage);
  return image;
}

/** A texture that shares `original`'s image, and so its copy on the GPU wherever their settings allow. */
export const configure = (scope: Owner, original: Texture, settings: JsonObject): Texture =>
  withSettings(scope.own(shallowClone(original)), settings);

function withSettings(texture: Texture, settings: JsonObject): Texture {
  const isTurned = texture.repeat.y < 0;
  const changes = Object.entries(settings).filter(
    ([key, value]) => key in TEXTURE_DEFAULTS && key !== 'flipY' && suits(texture, key, value),
  );
  setValues(texture, Object.fromEntries(changes));
  if (settings.matrix) texture.matrixAutoUpdate = false;
  if (texture.minFilter === LinearFilter || texture.minFilter === NearestFilter)
    texture.generateMipmaps = false;
  else if (settings.minFilter && texture.mipmaps.length === 0 && !('isCompressedCubeTexture' in texture))
    texture.generateMipmaps = true;
  // An image whose rows could not be turned over is turned by its UV transform, which must stay so.
  if (isTurned) {
    if (settings.repeat) texture.repeat.y *= -1;
    if (settings.offset || settings.center)
      texture.offset.y = 1 - 2 * texture.center.y - ((settings.offset as number[])?.[1] ?? 0);
  }
  return texture;
}

/** A cube has its own mappings, and compressed data has only the mipmaps that came with it. */
function suits(texture: Texture, key: string, value: unknown): boolean {
  if (key === 'mapping')
    return (
      !(texture as CubeTexture).isCubeTexture ||
      value === CubeReflectionMapping ||
      value === CubeRefractionMapping
    );
  if (!(texture as CompressedTexture).isCompressedTexture) return true;
  return key === 'minFilter'
    ? texture.minFilter !== LinearFilter || value === NearestFilter
    : key !== 'generateMipmaps';
}
