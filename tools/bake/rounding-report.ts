import type { ModelData } from '../../lib/formats/model-data.js';
import type { RoundingError } from '../../lib/formats/rounding.js';
import { roundedUp } from './report.js';
import { hasOneSpace, spaceExtents } from './spaces.js';

export interface RoundedModel {
  path: string;
  model: ModelData;
  /** For each geometry, what its encoder measured. */
  errors: RoundingError[][];
}

/** A line for each attribute that rounding has changed: its largest error, and the file that has it. */
export function roundingReport(models: readonly RoundedModel[]): string[] {
  const worst = new Map<string, { rank: number; text: string }>();
  for (const { path, model, errors } of models) {
    if (errors.flat().every(({ value }) => value === 0)) continue;
    const extents = spaceExtents(model);
    const whole = hasOneSpace(model) ? "the model's" : "its part's";
    errors.forEach((measured, at) => {
      for (const { name, isMorph, isAngle, value } of measured) {
        const label = isMorph ? `morphed ${name}` : name;
        // Files differ in their units, so positions are compared by their share of the size.
        const isShare = name === 'position' && extents[at] > 0;
        const rank = isShare ? value / extents[at] : value;
        if (rank <= (worst.get(label)?.rank ?? 0)) continue;
        const unit = isShare ? ` (${roundedUp(100 * rank)}% of ${whole} size)` : isAngle ? '°' : '';
        worst.set(label, { rank, text: `${label}: ${roundedUp(value)}${unit}, in ${path}` });
      }
    });
  }
  return [...worst.values()].map(({ text }) => text);
}
