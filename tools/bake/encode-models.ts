import { ignore } from '../../lib/base/isolate.js';
import { isEncodable } from '../../lib/formats/baked/encode-geometry.js';
import type { EncodedModel } from '../../lib/formats/baked/encode.js';
import { isStatic, type ModelData } from '../../lib/formats/model-data.js';
import { blockUnits } from './block-units.js';
import { forAll, type Stage, type Unit } from './draft.js';
import { chooseRoundings } from './quantize.js';
import { roundingReport } from './rounding-report.js';
import { sceneEntries } from './scene-entries.js';
import { STEPS } from './steps.js';
import { freeTriangles } from './geometry-uses.js';

/** A model with fewer vertices gains more from sharing a block with others than from an encoding of its own. */
const DENSE_VERTICES = 4000;

const verticesOf = ({ geometries }: ModelData): number =>
  geometries.reduce((sum, { attributes: [{ array }] }) => sum + array.length / 3, 0);

/** Turns the models into entries: static ones into shared `baked1` blocks, and the rest into `baked2` with parts. */
export const encodeModels: Stage = async (draft, { runner, quantize, optimize, progress }) => {
  const { files, models, units, report } = draft;
  const allRoundings = quantize || optimize ? chooseRoundings(models, optimize) : undefined;
  const freeIn = optimize ? await freeTriangles(draft) : (): boolean[] => [];
  const clips = new Map(
    [...models].flatMap(([path, model]) => (model.clips ? [[path, model.clips] as const] : [])),
  );
  const keyframes = runner.run(STEPS.encodeClips, clips);
  // It is awaited below, after the geometries.
  keyframes.catch(ignore);

  const encoded = await forAll([...models], progress('encoding models'), async ([path, model]) => {
    const roundings = allRoundings?.get(path);
    const fitsBlock = isStatic(model) && model.geometries.every(isEncodable);
    if (fitsBlock && !(optimize && verticesOf(model) >= DENSE_VERTICES)) {
      const streams = await runner.run(STEPS.encodeStatic, { model, roundings });
      return { path, model, streams, errors: streams.geometries.map(({ errors }) => errors) };
    }
    const free = freeIn(path);
    const geometries = await Promise.all(
      model.geometries.map((geometry, at) =>
        runner.run(STEPS.encodeGeometry, { geometry, rounding: roundings?.[at], reorder: free[at] ?? false }),
      ),
    );
    const entries = sceneEntries(path, model, geometries, await keyframes);
    return { path, model, entries, errors: geometries.map(({ errors }) => errors) };
  });

  const inBlocks = new Map<string, EncodedModel>();
  const scenes: Unit[] = [];
  for (const { path, streams, entries } of encoded) {
    files.delete(path);
    if (streams) inBlocks.set(path, streams);
    else scenes.push({ models: [path], entries });
  }
  for (const unit of [...blockUnits(inBlocks), ...scenes]) units.push(unit);
  report.errors.push(...roundingReport(encoded));
};
