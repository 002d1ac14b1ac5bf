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
import { ascii, describeContent, viewOf } from '../../formats/text.js';
import { basisFiles } from '../decoders/decoder-files.js';
import { couldNotStart, workerDecoder } from '../decoders/worker-decoder.js';
import { checkKtx2Format } from '../revisions/ktx2-formats.js';
import type { Scope } from '../scope/scope.js';
import { fillsBlocks, spreadOneChannel, turnLevelsOver, warnOfCubeFlip } from './levels.js';

const [BASIS_LZ, ZSTANDARD] = [1, 2];
const SRGB_TRANSFER = 2;

const transcoder = workerDecoder(basisFiles, (manager) =>
  new KTX2Loader(manager).setTranscoderPath('basis/'),
);

let turnable: Promise<KTX2Loader> | undefined;

export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  // A pack's own KTX2 images are Basis Universal, so the transcoder downloads beside them.
  if (scope.file.isReencoded) transcoder(scope.services).catch(ignore);
  const bytes = await scope.file.bytes();
  if (ascii(bytes, 0, 7) !== '\xabKTX 20' || bytes.length < 104)
    throw badFile(`is not a KTX2 image. ${describeContent(bytes)}`);
  const word = (at: number): number => viewOf(bytes).getUint32(at, true);
  checkImageSize({ width: word(20), height: word(24) }, scope.limits);
  checkKtx2Format(word(12));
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
  const isCube = word(36) === 6;
  const mustTurn = flipY === startsAtTop && !isCube;
  // UASTC that is not colour, such as a normal map, would lose too much in the formats that can be turned.
  const takesPlainBlocks =
    word(12) === 0 &&
    (word(44) === BASIS_LZ || bytes[word(48) + 14] === SRGB_TRANSFER || scope.file.isReencoded) &&
    Array.from({ length: Math.min(word(40) || 1, 32) }, (_, level) => word(24) >> level).every(fillsBlocks);
  const parser = mustTurn && takesPlainBlocks ? await (turnable ??= withTurnableTargets(loader)) : loader;
  const texture = await new Promise<CompressedTexture>((resolve, reject) =>
    parser.parse(bytes.slice().buffer, resolve, reject),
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
  if (!isCube) spreadOneChannel(texture);
  else if (!flipY) warnOfCubeFlip(scope);
  if (mustTurn) turnLevelsOver(texture);
  return texture;
}

/**
 * A loader that transcodes only to blocks that can be turned over. A worker is told its targets as it starts, so
 * this needs workers of its own. It borrows `loader`'s way to start them, since three warns of a second `init()`.
 */
async function withTurnableTargets(loader: KTX2Loader): Promise<KTX2Loader> {
  await loader.init();
  const usual = loader.workerConfig;
  const workerConfig = { ...usual, astcSupported: false, bptcSupported: false, pvrtcSupported: false };
  const twin = Object.assign(new KTX2Loader(), { workerConfig, transcoderPending: Promise.resolve() });
  twin.workerPool.setWorkerCreator(() => {
    loader.workerConfig = workerConfig;
    const worker = (loader.workerPool as unknown as { workerCreator(): Worker }).workerCreator();
    loader.workerConfig = usual;
    return worker;
  });
  return twin;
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
