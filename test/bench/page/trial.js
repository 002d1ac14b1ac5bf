import * as loaders from './loaders.js';

let load;
let kept;
let studio;
let photographed;

const nextTask = () => new Promise((resolve) => setTimeout(resolve));

export async function prepare(loader, input) {
  performance.setResourceTimingBufferSize(10_000);
  load = await loaders[loader](input);
}

export async function openStudio(shoot) {
  const { Studio } = await import('./studio.js');
  // The library's build for RequireJS has a three of its own.
  const three = requirejs.defined('three') ? requirejs('three') : await import('three');
  studio = new Studio(three, shoot);
}

export const photographs = () => photographed;

/** Gives the milliseconds until ready. The load has tasks of its own, apart from those of the debugger's call. */
export async function run() {
  await nextTask();
  const { startTime } = performance.mark('bench-start');
  kept = await load();
  const ms = performance.mark('bench-ready').startTime - startTime;
  // In the same task, so that no preview has sharpened since.
  photographed = studio?.photograph(kept.models);
  const settled = kept.settled && (await kept.settled(), { settledMs: performance.now() - startTime });
  await nextTask();
  return { ms, ...settled };
}

/** Lets go of GLTFLoader's results, and so of its parsers and the files' bytes. Says whether there were any. */
export function keepScenesOnly() {
  return 'results' in kept && delete kept.results;
}

/** Lets go of all that was loaded. */
export async function release() {
  await kept.release?.();
  kept = undefined;
}

/** The longest chain of requests under `base` in which each began only once the one before had been answered. */
export function roundTrips(base) {
  const chains = [];
  for (const { name, startTime, responseStart, transferSize } of performance.getEntriesByType('resource')) {
    if (!name.includes(base) || transferSize === 0) continue;
    const before = chains.filter(({ answered }) => answered <= startTime).map(({ length }) => length);
    chains.push({ answered: responseStart, length: 1 + Math.max(0, ...before) });
  }
  return Math.max(0, ...chains.map(({ length }) => length));
}

const trianglesOf = ({ index, attributes }) => (index ?? attributes.position)?.count / 3 || 0;

const isDecoded = ({ image }) => image?.width > 0 && image.complete !== false;

/** Counts what was loaded. */
export function inspect() {
  const found = { models: 0, triangles: 0, textured: 0 };
  const textures = new Set();
  for (const model of kept.models) {
    found.models++;
    if (model.isBufferGeometry) {
      found.triangles += trianglesOf(model);
      continue;
    }
    const materials = [];
    model.traverse(({ isMesh, geometry, material }) => {
      if (!isMesh) return;
      found.triangles += trianglesOf(geometry);
      materials.push(...[material].flat());
    });
    if (materials.some(({ map }) => map)) found.textured++;
    for (const value of materials.flatMap(Object.values)) if (value?.isTexture) textures.add(value);
  }
  return { ...found, undecoded: [...textures].filter((texture) => !isDecoded(texture)).length };
}
