import { DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { dracoFiles, workerDecoder } from '../../decoders/worker-decoder.js';

export const dracoLoader = workerDecoder('draco', dracoFiles, (manager) =>
  new DRACOLoader(manager).setDecoderPath('draco/'),
);
