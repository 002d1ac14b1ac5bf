import { ZSTDDecoder } from 'three/addons/libs/zstddec.module.js';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';
import type { Ktx2Header } from '../../formats/ktx2-header.js';
import { basisFiles, couldNotStart, workerDecoder } from '../decoders/worker-decoder.js';
import type { Renderer, Scope } from '../scope/scope.js';

/** All that KTX2Loader asks of a WebGLRenderer. */
interface Gpu {
  extensions: { has(name: string): boolean; get(name: string): unknown };
}

declare module 'three/addons/loaders/KTX2Loader.js' {
  interface KTX2Loader {
    detectSupport(renderer: Renderer | Gpu): this;
  }
}

export const transcoder = workerDecoder('basis', basisFiles, (manager) =>
  new KTX2Loader(manager).setTranscoderPath('basis/'),
);

let turnable: Promise<KTX2Loader> | undefined;

/** A loader that can read this image, and knows which formats the GPU takes. */
export async function loaderFor(header: Ktx2Header, scope: Scope): Promise<KTX2Loader> {
  const loader = header.isBasis || header.isBasisHdr ? await transcoder(scope) : new KTX2Loader();
  // KTX2Loader would wait for ever on a Zstandard decoder that may not start. The transcoder has its own.
  if (!header.isBasis && header.isZstandard)
    await new ZSTDDecoder()
      .init()
      .catch((cause: unknown) => Promise.reject(couldNotStart(cause, 'connect-src data:')));
  if (!loader.workerConfig) loader.detectSupport(scope.renderer ?? probeGpu());
  return loader;
}

export const turnableLoader = (loader: KTX2Loader): Promise<KTX2Loader> =>
  (turnable ??= withTurnableTargets(loader));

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
    const worker = loader.workerPool.workerCreator();
    loader.workerConfig = usual;
    return worker;
  });
  return twin;
}

/** Before `setRenderer`, a context of our own tells which formats this GPU takes. */
function probeGpu(): Gpu {
  const gl = globalThis.document?.createElement('canvas').getContext('webgl2');
  const names = gl?.getSupportedExtensions() ?? [];
  const profiles = gl?.getExtension('WEBGL_compressed_texture_astc')?.getSupportedProfiles() ?? [];
  gl?.getExtension('WEBGL_lose_context')?.loseContext();
  return {
    extensions: {
      has: (name) => names.includes(name),
      get: () => ({ getSupportedProfiles: () => profiles }),
    },
  };
}
