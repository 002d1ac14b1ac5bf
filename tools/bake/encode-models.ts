import { ignore } from '../../lib/base/isolate.js';
import { isEncodable } from '../../lib/formats/baked/encode-geometry.js';
import type { EncodedModel } from '../../lib/formats/baked/encode.js';
import { isStatic, type ModelData } from '../../lib/formats/model-data.js';
import { blockUnits } from './block-units.js';
import { forAll, type Stage, type Unit } from './draft.js';
import { roundingsOf } from './round-models.js';
import { sceneEntries } from './scene-entries.js';
import { STEPS } from './steps.js';
import { freeTriangles } from './triangle-order.js';

/** A model with fewer vertices gains more from sharing a block with others than from an encoding of its own. */
const DENSE_VERTICES = 4000;

const verticesOf = ({ geometries }: ModelData): number =>
  geometries.reduce((sum, { attributes: [{ array }] }) => sum + array.length / 3, 0);

/** Turns the models into entries: static ones into shared `baked1` blocks, and the rest into `baked2` with parts. */
export const encodeModels: Stage = async (draft, { runner, quantize, optimize, progress }) => {
  const { files, models, units } = draft;
  const roundings = quantize || optimize ? roundingsOf(draft, optimize) : undefined;
  const freeIn = optimize ? await freeTriangles(draft) : () => [];
  const clips = new Map(
    [...models].flatMap(([path, model]) => (model.clips ? [[path, model.clips] as const] : [])),
  );
  const keyframes = runner.run(STEPS.encodeClips, clips);
  keyframes.catch(ignore);

  const encoded = await forAll([...models], progress('encoding models'), async ([path, model]) => {
    const rounding = roundings?.get(path);
    const fitsBlock = isStatic(model) && model.geometries.every(isEncodable);
    if (fitsBlock && !(optimize && verticesOf(model) >= DENSE_VERTICES))
      return runner.run(STEPS.encodeStatic, { model, roundings: rounding });
    const free: boolean[] = freeIn(path);
    const geometries = model.geometries.map((geometry, at) =>
      runner.run(STEPS.encodeGeometry, { geometry, rounding: rounding?.[at], reorder: free[at] ?? false }),
    );
    return sceneEntries(path, model, await Promise.all(geometries), await keyframes);
  });

  const inBlocks = new Map<string, EncodedModel>();
  const scenes: Unit[] = [];
  [...models.keys()].forEach((path, at) => {
    const model = encoded[at];
    files.delete(path);
    if (Array.isArray(model)) return void scenes.push({ models: [path], entries: model });
    inBlocks.set(path, model);
  });
  for (const unit of [...blockUnits(inBlocks), ...scenes]) units.push(unit);
};
