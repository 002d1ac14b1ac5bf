import { assetSuite, assets } from './assets.js';
import { scale, small } from './geometries.js';
import { kit, large } from './kit.js';
import { million } from './million.js';
import { split } from './split.js';

/**
 * `plan` gives a builder for each route. A built route has a `loader` of page/loaders.js with its `input`, the
 * `files` to serve, and what is `expected` of the result. It may limit its samples with `networks`, `timeOnly` and
 * `oneRound`. One with an `earlierInput` is a second visit. Routes in `onRequest` run only when named.
 * A route's id is the suite's `prefix` and its name.
 */
export const SUITES = { kit, large, small, scale, million, assets, split };

/** The suites that the options name, with one for each asset. */
export const chosenSuites = (options) =>
  options.suites.flatMap((name) =>
    name === 'assets' ? options.assets.map(assetSuite) : (SUITES[name] ?? []),
  );
