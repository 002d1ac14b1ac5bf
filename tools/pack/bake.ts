import type { BakeContext, Draft } from './draft.js';
import { encodeModels } from './encode-models.js';
import { parseMaterials } from './material-files.js';
import { reduceClips, selectClips } from './optimize-clips.js';
import { optimizeImages } from './optimize-images.js';
import { optimizeSounds } from './optimize-sounds.js';
import { convertToFloats, absorbBuffers, readModels } from './read-models.js';

/** Takes a draft through the stages of `pack`, in order. */
export async function bake(draft: Draft, context: BakeContext): Promise<void> {
  const stages = [
    readModels,
    ...(context.optimize ? [convertToFloats, selectClips, reduceClips] : []),
    encodeModels,
    absorbBuffers,
    ...(context.optimize ? [optimizeImages, optimizeSounds] : []),
    parseMaterials,
  ];
  for (const stage of stages) await stage(draft, context);
}
