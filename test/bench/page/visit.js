// The steps of a visit to a scene, which harness/visit.js calls one at a time.
import * as loaders from './loaders.js';
import { Stage } from './stage.js';

/** Frames on the way from one stop to the next, and frames of standing still. */
const FRAMES = 6;

/** Longer than the library waits between two looks at a scene, so that it plans for each frame. */
const FRAME_MS = 200;

let load;
let stage;
let library;
let view;
let startTime;
const errors = [];

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const update = () => library?.update(stage.renderer, stage.scene, stage.camera);

export async function prepare(loader, input) {
  load = await loaders[loader](input);
  library = requirejs.defined('three-bundles') ? requirejs('three-bundles') : undefined;
  library?.on('error', ({ message }) => errors.push(message));
  // The library's build for RequireJS has a three of its own.
  stage = new Stage(library ? requirejs('three') : await import('three'));
}

/** Loads the models, and gives the time until they could be drawn. Without a `row`, `isRow` works one out. */
export async function open({ isRow, row }) {
  await sleep(0);
  ({ startTime } = performance.mark('bench-start'));
  const { models } = await load();
  const ms = performance.now() - startTime;
  if (isRow) row ??= stage.rowOf(models);
  stage.add(models, row);
  return { ms, row };
}

export const look = (next) => stage.look((view = next));

export const photograph = () => ({ ...stage.photograph(), peakGpuBytes: stage.gpu.peak });

async function settled() {
  await library?.settled();
  if (errors.length > 0) throw new Error(errors[0]);
}

/** Gives the time from the start until the view has its detail. Nothing is drawn, so no task is the renderer's. */
export async function settleUndrawn() {
  update();
  await settled();
  return performance.mark('bench-ready').startTime - startTime;
}

async function frame() {
  update();
  stage.drawOnePixel();
  stage.finish();
  await sleep(FRAME_MS);
}

/** Draws frames until the view has its detail, so that the levels on the way are uploaded as an app's would be. */
export async function settle() {
  let isDone = false;
  update();
  const done = settled().finally(() => (isDone = true));
  while (!isDone) await frame();
  await done;
}

export async function walkTo(stop) {
  const start = view;
  for (let step = 1; step <= FRAMES; step++) {
    const along = (key) => start[key].map((value, at) => value + ((stop[key][at] - value) * step) / FRAMES);
    look({ from: along('from'), to: along('to') });
    await frame();
  }
  look(stop);
}

export async function standStill() {
  for (let step = 0; step < FRAMES; step++) await frame();
}

/** The mean JavaScript time of `update`, of `render`, and of the survey of the scene that `update` leaves for later. */
export async function frameCosts(frames) {
  const steps = { updateMs: update, renderMs: () => stage.drawOnePixel(), surveyMs: settled };
  const costs = { updateMs: 0, renderMs: 0, surveyMs: 0 };
  for (let frame = 0; frame < frames; frame++) {
    for (const [name, step] of Object.entries(steps)) {
      const start = performance.now();
      await step();
      costs[name] += (performance.now() - start) / frames;
      stage.finish();
    }
  }
  return costs;
}

/**
 * What a frame asks for, and its mean time in JavaScript. From here on WebGL is given no draw command, since
 * JavaScript would wait for software WebGL to carry them out.
 */
export function scriptCosts(frames) {
  const { renderer, scene, camera } = stage;
  const gl = renderer.getContext();
  gl.drawArrays = gl.drawElements = gl.drawArraysInstanced = gl.drawElementsInstanced = () => {};
  const timeFrames = () => {
    stage.finish();
    const start = performance.now();
    for (let frame = 0; frame < frames; frame++) renderer.render(scene, camera);
    return (performance.now() - start) / frames;
  };
  // The first run uploads and compiles.
  timeFrames();
  const frameMs = timeFrames();
  const { calls, triangles } = renderer.info.render;
  return { frameMs, calls, triangles, gpuBytes: stage.gpu.bytes };
}
