import { encodeModel } from '../../lib/formats/baked/encode.js';
import { encodeClips } from '../../lib/formats/clips/encode.js';
import { byteLengthOf, type ClipData, type ModelData } from '../../lib/formats/model-data.js';
import type { Rounding } from '../../lib/formats/rounding.js';
import type { Step } from '../jobs/runner.js';
import { sketchImage } from './geometry/image-sketch.js';
import { planRounding } from './geometry/rounding.js';
import type { ImageJob } from './images/image-job.js';
import type { ImageLevelsJob } from './images/image-levels.js';
import { geometryLevels } from './models/geometry-levels.js';
import { reduceKeyframes } from './keyframes/reduce-keyframes.js';
import { encodeSmallest } from './models/model-entries.js';
import { prove } from './models/proof.js';
import { readModel } from './models/read-model.js';
import type { SoundJob } from './sounds/optimize-sound.js';

/** Less input than this takes about as long to work on as to send to a thread and store in the cache. */
const LIGHT_BYTES = 100_000;

const sum = (sizes: readonly number[]): number => sizes.reduce((total, size) => total + size, 0);

const keyframeBytes = (clips: readonly ClipData[] = []): number =>
  sum(clips.flatMap(({ tracks }) => tracks.map(({ values }) => values.byteLength)));

const step = <Input, Output>(
  name: string,
  run: Step<Input, Output>['run'],
  bytesOf?: (input: Input) => number,
): Step<Input, Output> => ({
  name,
  run,
  isLight: bytesOf && ((input) => bytesOf(input) < LIGHT_BYTES),
});

/** The costly work of `pack`. Each step runs on a thread, and its result is cached. */
export const STEPS = {
  readModel: step('read a model', readModel, ({ files }) =>
    sum([...files.values()].map(({ length }) => length)),
  ),
  sketchImage: step('sketch an image', sketchImage, ({ withPixels }) => (withPixels ? Infinity : 0)),
  planRounding: step('plan rounding', planRounding, ({ shapes }) => sum(shapes.geometries.map(byteLengthOf))),
  encodeStatic: step(
    'encode a static model',
    ({ model, roundings }: { model: ModelData; roundings: (Rounding | undefined)[] }) =>
      encodeModel(model, roundings),
    ({ model }) => sum(model.geometries.map(byteLengthOf)),
  ),
  encodeGeometry: step('encode a geometry', encodeSmallest, ({ geometry }) => 4 * byteLengthOf(geometry)),
  reduceKeyframes: step(
    'reduce keyframes',
    ({ models, tolerances }: { models: Map<string, ModelData>; tolerances: Map<string, number> }) =>
      reduceKeyframes(models, undefined, tolerances),
    ({ models }) =>
      sum(
        [...models.values()].map(
          ({ clips, geometries }) => keyframeBytes(clips) + sum(geometries.map(byteLengthOf)),
        ),
      ),
  ),
  encodeClips: step('encode clips', encodeClips, (models) => sum([...models.values()].map(keyframeBytes))),
  // Decoding is many times quicker than encoding.
  prove: step(
    'prove models',
    prove,
    ({ claims }) =>
      sum(claims.map(({ model }) => keyframeBytes(model.clips) + sum(model.geometries.map(byteLengthOf)))) /
      20,
  ),
  geometryLevels: step('simplify a geometry', geometryLevels),
  imageLevels: step('make the levels of an image', async (job: ImageLevelsJob) =>
    (await import('./images/image-levels.js')).imageLevels(job),
  ),
  optimizeImage: step('optimise an image', async (job: ImageJob) =>
    ['hdr', 'exr'].includes(job.extension) && job.textures !== 'keep'
      ? (await import('./images/optimize-sky.js')).optimizeSky(job)
      : (await import('./images/optimize-image.js')).optimizeImage(job),
  ),
  optimizeSound: step('optimise a sound', async (job: SoundJob) =>
    (await import('./sounds/optimize-sound.js')).optimizeSound(job),
  ),
};
