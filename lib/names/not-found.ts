import { BundleError } from '../base/error.js';
import type { Catalog } from './catalog.js';
import { didYouMean } from './nearest.js';
import { fileName } from './paths.js';

/** The error for a path that a bundle lacks, with the likeliest reason. */
export function notFoundIn(catalog: Catalog, path: string): BundleError {
  const name = fileName(path);
  const elsewhere = catalog.namesakes(path);
  const names = [...catalog.paths].map(fileName);
  const extended = names.find((other) => other.startsWith(`${name}.`));
  const hint =
    elsewhere.length > 0 ? ` It has ${elsewhere.join(' and ')}.` : didYouMean(extended ?? name, names);
  const problem = catalog.leftOut.includes(name)
    ? `was left out of ${catalog.name} by the build, because the app's code does not name it. List it under "keep" in three-bundles.json.`
    : `was not found in ${catalog.name}.${hint}`;
  return new BundleError('NOT_FOUND', problem, { missing: true });
}
