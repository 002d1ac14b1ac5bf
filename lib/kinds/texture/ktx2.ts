import {
  LinearFilter,
  LinearMipmapLinearFilter,
  type CompressedTexture,
  type Texture,
  type WebGLRenderer,
} from 'three';
import { ZSTDDecoder } from 'three/addons/libs/zstddec.module.js';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';
import { BundleError, badFile, messageOf } from '../../base/error.js';
import { ignore } from '../../base/isolate.js';
import { checkImageSize } from '../../formats/image-header.js';
import { ascii, bufferOf, describeContent, viewOf } from '../../formats/text.js';
import { basisFiles } from '../decoders/decoder-files.js';
import { couldNotStart, workerDecoder } from '../decoders/worker-decoder.js';
import type { Scope } from '../scope/scope.js';
import { turnOver } from './flip.js';

const ZSTANDARD = 2;

const transcoder = workerDecoder(basisFiles, (manager) =>
  new KTX2Loader(manager).setTranscoderPath('basis/'),
);

export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  // A pack's own KTX2 images are Basis Universal, so the transcoder downloads beside them.
  if (scope.file.isReencoded) transcoder(scope.services).catch(ignore);
  const bytes = await scope.file.bytes();
  const buffer = bufferOf(bytes);
  if (ascii(bytes, 0, 7) !== '\xabKTX 20' || bytes.length < 104)
    throw badFile(`is not a KTX2 image. ${describeContent(bytes)}`);
  const word = (at: number): number => viewOf(bytes).getUint32(at, true);
  checkImageSize({ width: word(20), height: word(24) }, scope.limits);
  // The largest level is listed first and stored last.
  if (word(80) + word(88) > bytes.length)
    throw badFile('is a KTX2 image that is cut off. Export or upload it again.');
  const startsAtTop = !/KTXorientation\0.u/.test(ascii(bytes, word(56), Math.min(word(60), 4096)));

  // A format of 0 is Basis Universal. Any other is ready for the GPU, except UASTC HDR, which passes as ASTC.
  const loader = word(12) === 0 || word(12) > 1000 ? await transcoder(scope.services) : new KTX2Loader();
  // KTX2Loader would wait for ever on a Zstandard decoder that may not start. The transcoder has its own.
  if (word(12) !== 0 && word(44) === ZSTANDARD)
    await new ZSTDDecoder()
      .init()
      .catch((cause: unknown) => Promise.reject(couldNotStart(cause, 'connect-src data:')));
  if (!loader.workerConfig)
    loader.detectSupport((scope.services.renderer() ?? standInRenderer()) as WebGLRenderer);
  const texture = await new Promise<CompressedTexture>((resolve, reject) =>
    loader.parse(buffer, resolve, reject),
  ).catch((cause: unknown) => {
    // KTX2Loader trips over its own worker's report of a failure, with a TypeError that tells nothing.
    const reason = cause instanceof TypeError ? '' : ` (${messageOf(cause)})`;
    throw badFile(`is a KTX2 image that could not be decoded${reason}. Export it again.`, { cause });
  });
  if (!texture.isCompressedTexture) {
    if (word(36) > 1 || word(32) > 1)
      throw new BundleError(
        'UNSUPPORTED',
        'is an uncompressed KTX2 cube or array. Compress it, or use one image for each face.',
      );
    // KTX2Loader leaves uncompressed pixels unfiltered, unlike every other image.
    texture.magFilter = LinearFilter;
    texture.minFilter =
      texture.generateMipmaps || texture.mipmaps.length > 1 ? LinearMipmapLinearFilter : LinearFilter;
  }
  if (flipY === startsAtTop && word(36) !== 6) turnOver(texture);
  return texture;
}

/** Before `setRenderer`, a context of our own tells which formats this GPU takes. */
function standInRenderer(): object {
  const gl = globalThis.document?.createElement('canvas').getContext('webgl2');
  const names = gl?.getSupportedExtensions() ?? [];
  const profiles = gl?.getExtension('WEBGL_compressed_texture_astc')?.getSupportedProfiles() ?? [];
  gl?.getExtension('WEBGL_lose_context')?.loseContext();
  return {
    extensions: {
      has: (name: string) => names.includes(name),
      get: () => ({ getSupportedProfiles: () => profiles }),
    },
  };
}
