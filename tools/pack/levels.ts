import { messageOf } from '../../lib/base/error.js';
import type { GeometryData, ModelData } from '../../lib/formats/model-data.js';
import { withNeeds } from '../disk/bundle-names.js';
import { trianglesIn } from '../steps/geometry/simplify.js';
import type { Levels, NoLevels } from '../../lib/formats/pack/levels.js';
import type { GeometryLevelsJob } from '../steps/models/geometry-levels.js';
import { STEPS } from '../steps/steps.js';
import { forAll, type BakeContext, type Draft } from './draft.js';
import { embeddedImagesOf } from './read-models.js';

// What a streamed build gives levels to, and what it tells of the rest.

const TRIANGLES = {
  /** With fewer, a geometry takes less time to download than to ask for. */
  dense: 800,
  /** The coarsest level aims at no fewer, for one geometry and for a whole model. */
  leastOfOne: 100,
  leastOfModel: 1500,
};

/** The files that the settings keep whole, and all that those use. */
export const wholeFiles = ({ refs, models }: Draft, { settingsFor }: BakeContext): Set<string> =>
  withNeeds(
    [...refs.keys()].filter(
      (path) => settingsFor(path).stream === false || settingsFor(path).optimize === false,
    ),
    (path) => [...(refs.get(path) ?? []), ...embeddedImagesOf(path, models.get(path))],
  );

/** Waits for a step's levels, and notes the outcome in the report. `subject` names what they are of. */
export async function reportedLevels(
  { report }: Draft,
  subject: string,
  work: Promise<Levels | NoLevels>,
): Promise<Levels | undefined> {
  const result = await work.catch((error: unknown) => ({
    reason: `could not be given levels (${messageOf(error)})`,
  }));
  if ('coarser' in result) return result;
  if (result.reason) report.whole.push({ path: subject, reason: result.reason });
  return undefined;
}

/** For each model, the levels of those of its geometries that have any. */
export async function simplifyModels(
  draft: Draft,
  context: BakeContext,
  liberties: ReadonlyMap<string, Partial<GeometryLevelsJob>[]>,
): Promise<Map<string, (Levels | undefined)[]>> {
  const whole = wholeFiles(draft, context);
  const models = [...draft.models].filter(([path]) => liberties.has(path) && !whole.has(path));
  const levels = new Map(models.map(([path]): [string, (Levels | undefined)[]] => [path, []]));
  const dense = models.flatMap(([path, model]) => {
    const counts = model.geometries.map((geometry) =>
      geometry.attributes[0]?.name === 'position' ? trianglesIn(geometry) : 0,
    );
    const total = counts.reduce((sum, count) => sum + count, 0);
    return counts.flatMap((count, at) =>
      count < TRIANGLES.dense ? [] : { path, model, at, share: count / total },
    );
  });
  await forAll(dense, context.progress('simplifying geometry'), async ({ path, model, at, share }) => {
    const geometry = model.geometries[at];
    const reason = whyWhole(model, geometry, at);
    const least = Math.max(
      TRIANGLES.leastOfOne,
      Math.min(share * TRIANGLES.leastOfModel, trianglesIn(geometry) / 4),
    );
    const job = { ...liberties.get(path)?.[at], geometry, least } as GeometryLevelsJob;
    const name = geometry.name || model.nodes.find((node) => node.geometry === at)?.name || `geometry ${at}`;
    const work = reason ? Promise.resolve({ reason }) : context.runner.run(STEPS.geometryLevels, job);
    (levels.get(path) as unknown[])[at] = await reportedLevels(draft, `${name} of ${path}`, work);
  });
  return levels;
}

function whyWhole(
  { nodes }: ModelData,
  { attributes: [position], groups = [] }: GeometryData,
  at: number,
): string | undefined {
  if (nodes.some(({ geometry, type }) => geometry === at && !type.endsWith('Mesh')))
    return 'is lines or points';
  if (!(position.array instanceof Float32Array) || position.itemSize !== 3)
    return 'has positions that are not three floats';
  if (groups.some(([start, count]) => start % 3 !== 0 || count % 3 !== 0))
    return 'has groups that cut through triangles';
  return undefined;
}
