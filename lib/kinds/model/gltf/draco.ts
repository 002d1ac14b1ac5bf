import { DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { dracoFiles } from '../../decoders/decoder-files.js';
import { workerDecoder } from '../../decoders/worker-decoder.js';

export const dracoLoader = workerDecoder(dracoFiles, (manager) =>
  new DRACOLoader(manager).setDecoderPath('draco/'),
);
