import { convertToFloats } from './convert-to-floats.js';
import type { Bakery, Draft, Stage } from './draft.js';
import { encodeModels } from './encode-models.js';
import { reduceClips, selectClips } from './optimize-clips.js';
import { optimizeImages } from './optimize-images.js';
import { parseMaterials } from './parse-materials.js';
import { absorbBuffers, readModels } from './read-models.js';

const OPTIMIZING: readonly Stage[] = [convertToFloats, selectClips, optimizeImages, reduceClips];

/** Takes a draft through the stages of `pack`, in order. */
export async function bake(draft: Draft, bakery: Bakery): Promise<void> {
  const stages = [
    readModels,
    absorbBuffers,
    ...(bakery.optimize ? OPTIMIZING : []),
    encodeModels,
    parseMaterials,
  ];
  for (const stage of stages) await stage(draft, bakery);
}
