import { didYouMean, nearest } from './nearest.js';

const MOST_LISTED = 12;

/** A sentence to append to a message: the nearest name, or else those that start alike, or else all that there are. */
export function suggestName(name: string, known: readonly string[]): string {
  const names = [...new Set(known)].filter(Boolean);
  const startOf = (other: string): string => other.slice(0, name.length);
  const [start] = nearest(name, names.map(startOf), name.length / 4);
  const alike = names.filter((other) => startOf(other) === start);
  return (
    didYouMean(name, names) ||
    (alike.length > 0
      ? ` Did you mean ${listOf(alike, ' or ')}?`
      : ` It has ${listOf(names, ', ') || 'none'}.`)
  );
}

function listOf(names: readonly string[], separator: string): string {
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '';
  return names.slice(0, MOST_LISTED).join(separator) + more;
}
