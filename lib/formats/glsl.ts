import { isRelative, isUrl } from '../names/paths.js';

export interface Include {
  /** The file, as a `shader!` reference. */
  ref: string;
  /** As the directive spells it. */
  written: string;
  start: number;
  end: number;
}

/** The text with its comments turned into spaces, so that everything else keeps its place. */
export const blankComments = (text: string): string =>
  text.replace(/"[^"\n]*"|\/\/.*|\/\*[^]*?(\*\/|$)/g, (found) =>
    found[0] === '"' ? found : found.replace(/[^\n]/g, ' '),
  );

/** The `#include "…"` directives of a shader. `#include <…>` is three's. */
export function findIncludes(text: string): Include[] {
  if (!text.includes('include')) return [];
  return Array.from(
    blankComments(text).matchAll(/#(?<=^[^\S\n]*#)[^\S\n]*include[^\S\n]*"([^"\n]+)"/gm),
    (match) => {
      const path = match[1].replace(/^shader!/, '');
      // As in C, a bare file name lies beside the file that includes it.
      const isBare = !isRelative(path) && !isUrl(path) && !path.includes('/');
      return {
        ref: `shader!${isBare ? './' : ''}${path}`,
        written: match[1],
        start: match.index,
        end: match.index + match[0].length,
      };
    },
  );
}
