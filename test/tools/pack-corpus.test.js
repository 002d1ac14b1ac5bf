import { compareWithPacks } from '../support/pack-corpus.js';

// The large folders are in pack-corpus.slow.js.
compareWithPacks(['obj', 'gltf', 'stl', 'ply', 'prwm', 'collada', 'morph', 'dense'], ['object', 'mesh']);
