import { join } from 'node:path';
import { CORPUS } from '../kits/corpus.js';
import { readAsset } from './assets.js';
import { MILLION, meshBundle } from './million.js';
import { once } from './once.js';

export const HEAP_MB = 512;

/** Runs `pack` once for each build, and gives `{ [id]: { title, ms, peakBytes, bytes } }` for those that succeed. */
export function measureBuilds(work, failures) {
  const helmetBundle = once(() => readAsset(join(CORPUS, 'helmet'), join(work, 'build')).bundle());
  const helmet = () => helmetBundle().timePack(['--optimize'], { cache: join(work, 'helmet-cache') });
  const meshes = Object.entries({ lossless: [], optimised: ['--optimize'] }).flatMap(([form, flags]) =>
    Object.entries({ tenth: MILLION / 10, million: MILLION }).map(([size, triangles]) => [
      `${size}-${form}`,
      `An OBJ of ${triangles.toLocaleString('en-US')} triangles, ${form}, in a heap of ${HEAP_MB} MB`,
      () => meshBundle(work, triangles).timePack(flags, { heapMb: HEAP_MB }),
    ]),
  );

  const results = {};
  for (const [id, title, build] of [
    ['helmet-first', 'The helmet, optimised, with an empty cache', helmet],
    ['helmet-again', 'The helmet again, unchanged', helmet],
    ...meshes,
  ]) {
    console.error(title);
    try {
      results[id] = { title, ...build() };
    } catch (error) {
      failures[`build/${id}`] = error.message;
    }
  }
  return results;
}
