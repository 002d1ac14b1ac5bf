import { didYouMean } from './nearest.js';

const MOST_LISTED = 12;

/** A sentence to append to a message: the nearest name, or else the names that there are. */
export function suggestName(name: string, known: readonly string[]): string {
  const names = [...new Set(known)].filter(Boolean);
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '';
  return didYouMean(name, names) || ` It has ${names.slice(0, MOST_LISTED).join(', ') || 'none'}${more}.`;
}
