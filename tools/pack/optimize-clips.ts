import { toleranceOf } from '../settings/settings-file.js';
import { matchesClip } from '../settings/settings.js';
import { UsageError } from '../system/terminal.js';
import { forAll, type Stage } from './draft.js';
import { roundedUp } from './report.js';
import { STEPS } from '../steps/steps.js';

/** Leaves out the clips that the settings do not list. */
export const selectClips: Stage = ({ models }, { settingsFor }) => {
  for (const [path, model] of models) {
    const patterns = settingsFor(path).clips;
    const { clips, curves, ...rest } = model;
    if (!patterns || !clips) continue;
    const names = clips.map(({ name }) => name);
    const kept = [...clips.keys()].filter((at) => matchesClip(names[at], patterns));
    if (kept.length === 0 && patterns.length > 0) {
      throw new UsageError(
        `${path} has no clip that "clips" in three-bundles.json lists. It has ${names.join(', ')}. Write [] to keep none.`,
      );
    }
    const keptCurves = curves?.flatMap((curve) =>
      kept.includes(curve.clip) ? { ...curve, clip: kept.indexOf(curve.clip) } : [],
    );
    models.set(path, {
      ...rest,
      ...(kept.length > 0 && { clips: kept.map((at) => clips[at]), curves: keptCurves }),
    });
  }
};

export const reduceClips: Stage = async ({ models, report }, { runner, settingsFor, progress }) => {
  const animated = new Map(
    [...models].filter(([path, { clips }]) => clips && settingsFor(path).optimize !== false),
  );
  if (animated.size === 0) return;
  const tolerances = new Map([...animated.keys()].map((path) => [path, toleranceOf(settingsFor(path))]));
  const [{ clips, errors, fallbacks }] = await forAll([animated], progress('reducing keyframes'), (all) =>
    runner.run(STEPS.reduceKeyframes, { models: all, tolerances }),
  );
  for (const [path, model] of animated) models.set(path, { ...model, clips: clips.get(path) });
  report.fallbacks.push(...fallbacks);
  const [[path, error] = []] = [...errors].sort((a, b) => b[1] - a[1]);
  if (error) report.errors.push(`keyframes: ${roundedUp(100 * error)}% of a moving part's size, in ${path}`);
};
