import { BundleError, isMissing } from '../base/error.js';
import type { Files } from '../load/files.js';
import type { Node } from '../graph/graph.js';
import type { Located } from './locator.js';
import { fileName } from '../names/paths.js';
import { beside, placeAt, type Place } from './place.js';

/** Where no index can tell, the host is asked for each place in turn. `holder` keeps the download that succeeds. */
export async function firstThatExists<P extends Place>(
  files: Files,
  holder: Node,
  places: readonly P[],
): Promise<P> {
  let firstError: unknown;
  for (const place of places) {
    try {
      await files.start(holder, place);
      return place;
    } catch (error) {
      files.stop(holder, place);
      if (!isMissing(error)) throw error;
      firstError ??= error;
    }
  }
  throw firstError ?? new BundleError('NOT_FOUND', 'names no file.', { missing: true });
}

/** Outside a bundle, a model's file is at its path, or else beside the model, as it is spelled or in lower case. */
export function guessesBeside(from: Place, path: string, foreign: boolean): Located[] {
  const name = fileName(path);
  const paths = new Set([...(foreign ? [] : [path]), name, name.toLowerCase()]);
  return [...paths].map((guess) => ({
    ...placeAt(beside(from.url, guess)),
    guessed: foreign || guess !== path,
  }));
}
