import { messageOf, ignore } from '../../lib/base/error.js';
import { isEncodable } from '../../lib/formats/baked/encode-geometry.js';
import type { EncodedModel } from '../../lib/formats/baked/encode.js';
import { isStatic, type ModelData } from '../../lib/formats/model-data.js';
import { toleranceOf } from '../settings/settings-file.js';
import { withPins, type RoundingPlan } from '../steps/geometry/rounding.js';
import { sceneUnit, blocksOf, blockUnit, type Unit } from '../steps/models/model-entries.js';
import type { Claim, GeometryClaim, MeasuredError, Verdict } from '../steps/models/proof.js';
import { STEPS } from '../steps/steps.js';
import { forAll, type BakeContext, type Draft, type Stage } from './draft.js';
import { geometryUses } from './geometry-uses.js';
import type { Levels } from '../../lib/formats/pack/levels.js';
import { simplifyModels } from './levels.js';
import { pieceBlocksOf } from './pieces.js';
import { unbake } from './read-models.js';
import { roundedUp } from './report.js';

/** A model with fewer vertices gains more from sharing a block with others than from an encoding of its own. */
const DENSE_VERTICES = 4000;

/** For each geometry of a model, what may change. A model that has none of these is stored losslessly. */
type Liberties = Map<string, Omit<GeometryClaim, 'order'>[]>;

/**
 * Turns the models into entries, and proves each. One that fails its proof is tried again in the next safer form: first
 * without rounding, and then as the file that it came in.
 */
export const encodeModels: Stage = async (draft, context) => {
  const { files, models, report } = draft;
  const liberties = await chooseLiberties(draft, context);
  const levels = context.stream ? await simplifyModels(draft, context, liberties) : new Map();
  for (;;) {
    const { units, verdicts } = await encodeAndProve(models, liberties, levels, context);
    const faults = [...verdicts].flatMap(([path, verdict]) =>
      'fault' in verdict ? { path, ...verdict } : [],
    );
    for (const { path, fault } of faults) {
      const wasRounded = liberties.delete(path);
      levels.delete(path);
      if (!wasRounded) unbake(draft, path);
      report.fallbacks = report.fallbacks.filter((earlier) => earlier.path !== path);
      const form = wasRounded
        ? 'is not rounded, because when it was,'
        : 'is stored as it is, because when it was baked,';
      report.fallbacks.push({ path, reason: `${form} ${fault}. Please report this.` });
    }
    if (faults.length > 0) continue;
    for (const path of models.keys()) files.delete(path);
    for (const unit of units) draft.units.push(unit);
    report.baked = models.size;
    report.errors.push(...largestErrors(liberties, verdicts));
    return;
  }
};

async function chooseLiberties(
  draft: Draft,
  { runner, quantize, optimize, settingsFor, progress }: BakeContext,
): Promise<Liberties> {
  const rounded = [...draft.models].filter(
    ([path]) => (quantize || optimize) && settingsFor(path).optimize !== false,
  );
  if (rounded.length === 0) return new Map();
  const usesOf = await geometryUses(draft, runner);
  const chosen = await forAll(
    rounded,
    progress('measuring models'),
    async ([path, { nodes, geometries, skins }]) => {
      const uses = await usesOf(path);
      const plans = await runner.run(STEPS.planRounding, {
        shapes: { nodes, geometries, skins },
        uses,
        optimize,
        tolerance: toleranceOf(settingsFor(path)),
      });
      return [path, plans.map((plan, at) => ({ plan, reorder: optimize && !uses[at].isOrdered }))] as const;
    },
  );
  return new Map(chosen);
}

async function encodeAndProve(
  models: ReadonlyMap<string, ModelData>,
  liberties: Liberties,
  levels: ReadonlyMap<string, (Levels | undefined)[]>,
  { runner, optimize, split, progress }: BakeContext,
): Promise<{ units: Unit[]; verdicts: Map<string, Verdict> }> {
  const clips = new Map(
    [...models].flatMap(([path, model]) => (model.clips ? [[path, model.clips] as const] : [])),
  );
  const keyframes = runner.run(STEPS.encodeClips, clips);
  // It is awaited below, after the geometries.
  keyframes.catch(ignore);

  const verdicts = new Map<string, Verdict>();
  const claims = new Map<string, Claim>();
  const encode = async (path: string, model: ModelData): Promise<Unit | EncodedModel> => {
    const allowed = liberties.get(path) ?? [];
    const geometries = model.geometries.map((geometry, at) => withPins(geometry, allowed[at]?.plan));
    const roundings = allowed.map(({ plan }) => plan?.rounding);
    const claim = (encoded: readonly Pick<GeometryClaim, 'order'>[]): unknown =>
      claims.set(path, { model, geometries: encoded.map(({ order }, at) => ({ ...allowed[at], order })) });
    const vertices = geometries.reduce(
      (sum, { attributes }) => sum + (attributes[0]?.array.length ?? 0) / 3,
      0,
    );
    const isDense = (optimize && vertices >= DENSE_VERTICES) || levels.get(path)?.some(Boolean);
    if (isStatic(model) && geometries.every(isEncodable) && !isDense) {
      const streams = await runner.run(STEPS.encodeStatic, { model: { ...model, geometries }, roundings });
      claim(streams.geometries);
      return streams;
    }
    const encoded = await Promise.all(
      geometries.map((geometry, at) =>
        runner.run(STEPS.encodeGeometry, {
          geometry,
          rounding: roundings[at],
          reorder: allowed[at]?.reorder,
        }),
      ),
    );
    claim(encoded);
    return sceneUnit(path, model, encoded, model.clips && (await keyframes), levels.get(path));
  };
  const results = await forAll([...models], progress('encoding models'), ([path, model]) =>
    encode(path, model).catch(
      (error: unknown) => void verdicts.set(path, { fault: `its encoder failed (${messageOf(error)})` }),
    ),
  );

  const inBlocks = new Map<string, EncodedModel>();
  const scenes: Unit[] = [];
  [...models.keys()].forEach((path, at) => {
    const result = results[at];
    if (result && 'entries' in result) scenes.push(result);
    else if (result) inBlocks.set(path, result);
  });
  const blocks = (split ? pieceBlocksOf : blocksOf)(inBlocks);
  const units = [...blocks.map((paths) => blockUnit(paths, inBlocks)), ...scenes];
  const proofs = await forAll(units, progress('proving models'), ({ models: paths, entries }) =>
    runner.run(STEPS.prove, { entries, claims: paths.map((path) => claims.get(path) as Claim) }),
  );
  units.forEach((unit, at) => unit.models.forEach((path, slot) => verdicts.set(path, proofs[at][slot])));
  return {
    units,
    verdicts: new Map([...models.keys()].map((path) => [path, verdicts.get(path) as Verdict])),
  };
}

/** A line for each attribute that rounding has changed: its largest error, and the file that has it. */
function largestErrors(liberties: Liberties, verdicts: ReadonlyMap<string, Verdict>): string[] {
  const worst = new Map<string, { rank: number; text: string }>();
  const note = (label: string, rank: number, text: () => string): void => {
    if (rank > (worst.get(label)?.rank ?? 0)) worst.set(label, { rank, text: `${label}: ${text()}` });
  };
  for (const [path, allowed] of liberties) {
    // Files differ in their units, so positions are compared by their share of a part's size.
    for (const { distance, share, isOfWhole } of allowed.flatMap(
      ({ plan }) => (plan as RoundingPlan).positions?.error ?? [],
    )) {
      const whole = isOfWhole ? "the model's" : "its part's";
      note(
        'position',
        share,
        () => `${roundedUp(distance)} (${roundedUp(100 * share)}% of ${whole} size), in ${path}`,
      );
    }
    for (const { label, value, isAngle } of (verdicts.get(path) as { errors: MeasuredError[] }).errors)
      note(label, value, () => `${roundedUp(value)}${isAngle ? '°' : ''}, in ${path}`);
  }
  return [...worst.values()].map(({ text }) => text);
}
