import type { CompressedTexture, Texture, WebGLRenderer } from 'three';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';
import { badFile, messageOf } from '../../error.js';
import { checkImageSize } from '../../formats/image-header.js';
import { ascii, bufferOf, describeContent, viewOf } from '../../formats/text.js';
import { basisFiles } from '../decoder-files.js';
import type { Scope } from '../scope.js';
import { workerDecoder } from '../worker-decoder.js';
import { flipByTransform } from './flip.js';

const transcoder = workerDecoder(basisFiles, (manager) =>
  new KTX2Loader(manager).setTranscoderPath('basis/'),
);

export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  const bytes = await scope.bytes();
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
  const loader = word(12) === 0 || word(12) > 1000 ? await transcoder(scope) : new KTX2Loader();
  if (!loader.workerConfig) loader.detectSupport((scope.renderer ?? standInRenderer()) as WebGLRenderer);
  const texture = await new Promise<CompressedTexture>((resolve, reject) =>
    loader.parse(buffer, resolve, reject),
  ).catch((cause: unknown) => {
    throw badFile(`is a KTX2 image that could not be decoded (${messageOf(cause)}).`, { cause });
  });
  if (flipY === startsAtTop && word(36) !== 6) flipByTransform(texture);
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
