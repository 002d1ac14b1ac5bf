import { compareWithPacks } from '../support/pack-corpus.js';

// These take minutes, so `npm run test:slow` runs them, and `npm test` does not.
compareWithPacks(['dungeon', 'characters', 'helmet', 'chair'], ['object']);
compareWithPacks(['dungeon', 'characters', 'helmet', 'chair'], ['object'], ['--split']);
compareWithPacks(
  ['obj', 'gltf', 'stl', 'ply', 'prwm', 'collada', 'morph', 'dense'],
  ['object', 'mesh'],
  ['--split'],
);
