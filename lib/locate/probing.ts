import { BundleError, isMissing, toBundleError, unlessMissing } from '../base/error.js';
import type { GraphNode } from '../graph/graph.js';
import { companionPath, type Catalog } from '../names/catalog.js';
import { didYouMean } from '../names/nearest.js';
import { fileName, folderOf, joinPath, leavesTop, namesByUri, withoutQuery } from '../names/paths.js';
import { beside, placeAt, placeIn, type Bundle, type Located, type Place } from './place.js';

/** Downloads that a holder keeps. */
export interface Downloads {
  /** Nothing for a file that has no download of its own. */
  start(holder: GraphNode, place: Place): Promise<unknown> | undefined;
  stop(holder: GraphNode, place: Place): void;
}

/** Where no index can tell, the host is asked for each place in turn. `holder` keeps the download that succeeds. */
async function firstThatExists<P extends Place>(
  downloads: Downloads,
  holder: GraphNode,
  places: readonly P[],
): Promise<P> {
  let firstError: unknown;
  for (const place of places) {
    try {
      if (await downloads.start(holder, place)) return place;
    } catch (error) {
      downloads.stop(holder, place);
      if (!isMissing(error)) throw error;
      firstError ??= error;
    }
  }
  throw (
    firstError ??
    new BundleError('NOT_FOUND', 'cannot be found from an address that has no folder.', { missing: true })
  );
}

/** The file that a model names, where no index lists it. Nothing if the model's bundle is the last place to look. */
export async function outsideBundle(
  downloads: Downloads,
  holder: GraphNode,
  written: string,
  from: Place,
): Promise<Located | undefined> {
  const uri = placeOfUri(written, from);
  const found = uri && (await firstThatExists(downloads, holder, [uri]).catch(unlessMissing));
  if (found || from.bundle) return found;
  const { path, foreign } = companionPath(written, folderOf(from.path));
  return firstThatExists(downloads, holder, guessesBeside(from, path, foreign));
}

/** Where a model's URI leads, if that is not simply a file of its bundle or its folder. */
function placeOfUri(uri: string, from: Place): Place | undefined {
  if (!namesByUri(from.path) || !from.url.startsWith('http')) return undefined;
  const path = withoutQuery(uri);
  const leadsOut = from.bundle ? leavesTop(joinPath(folderOf(from.path), path)) : path !== uri;
  if (!leadsOut && !path.startsWith('/')) return undefined;
  const escaped = path.replace(/[%?#]/g, encodeURIComponent);
  return placeAt(
    new URL((path.startsWith('/') ? '' : './') + escaped + uri.slice(path.length), from.url).href,
  );
}

/** Outside a bundle, a model's file is at its path, or else beside the model, as it is spelled or in lower case. */
function guessesBeside(from: Place, path: string, foreign: boolean): Located[] {
  // Nothing lies beside a `blob:` or `data:` address.
  if (from.path === '') return [];
  const name = fileName(path);
  const paths = new Set([...(foreign ? [] : [path]), name, name.toLowerCase()]);
  return [...paths].map((guess) => ({
    ...placeAt(beside(from.url, guess)),
    guessed: foreign || guess !== path,
  }));
}

/** A stale index must not hide a file that exists, so the host has the last word. */
export async function unlisted(
  downloads: Downloads,
  holder: GraphNode,
  bundle: Bundle,
  wanted: readonly string[],
  written: string,
): Promise<Place> {
  const places = wanted.map((path) => placeIn(bundle, path));
  const place = await firstThatExists(downloads, holder, places).catch(unlessMissing);
  if (!place)
    throw toBundleError(notFoundIn(bundle.catalog, written), { url: places[0]?.url ?? bundle.address });
  bundle.catalog.add(place.path);
  return place;
}

/** The error for a path that a bundle lacks, with the likeliest reason. */
function notFoundIn(catalog: Catalog, path: string): BundleError {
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
