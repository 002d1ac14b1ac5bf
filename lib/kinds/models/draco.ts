import { DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { dracoFiles } from '../decoder-files.js';
import { workerDecoder } from '../worker-decoder.js';

export const dracoLoader = workerDecoder(dracoFiles, (manager) =>
  new DRACOLoader(manager).setDecoderPath('draco/'),
);
