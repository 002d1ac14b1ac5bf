import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
import { couldNotStart } from '../../decoders/worker-decoder.js';

// The decoder starts as its module loads. Until a load awaits it, its failure would count as unhandled.
MeshoptDecoder.ready.catch(() => {});

export const meshoptDecoder = (): Promise<typeof MeshoptDecoder> =>
  MeshoptDecoder.ready.then(
    () => MeshoptDecoder,
    (cause: unknown) => Promise.reject(couldNotStart(cause)),
  );
