import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './site.js';

export const CORPUS = join(ROOT, '../shared/corpus');

/** A suite that needs the real files, and reports itself as skipped where they are absent. */
export const describeWithCorpus = (title, suite) =>
  (existsSync(CORPUS) ? describe : describe.skip)(title, suite);

export const corpusFile = (path) => new Uint8Array(readFileSync(join(CORPUS, path)));

/** Assimp's triangle count, area and box for each model. */
export const expectedModels = () => JSON.parse(readFileSync(join(CORPUS, 'expected.json'), 'utf8'));

/** How a measurement differs from a reference by more than `tolerance`, or nothing. */
export function mismatch(measured, expected, tolerance = 0.001) {
  const size = Math.max(...expected.max.map((value, axis) => value - expected.min[axis]));
  const near = (corner) =>
    expected[corner].every((value, axis) => Math.abs(value - measured[corner][axis]) <= size * tolerance);
  const fits = Math.abs(measured.area / expected.area - 1) <= tolerance && near('min') && near('max');
  return fits ? undefined : `${JSON.stringify(measured)} is not ${JSON.stringify(expected)}`;
}
