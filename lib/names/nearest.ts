/** Edits between two names, where swapping two neighbours counts as one. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], older[j - 2] + 1);
      }
    }
    [older, last] = [last, row];
  }
  return last[b.length];
}

/** The known names that `name` could be a slip for, likeliest first. */
export function nearest(
  name: string,
  known: Iterable<string>,
  reach = Math.max(2, name.length / 3),
): string[] {
  if (name.length > 255) return [];
  return [...new Set(known)]
    .filter((other) => Math.abs(other.length - name.length) <= reach)
    .map((other) => ({ other, edits: distance(name.toLowerCase(), other.toLowerCase()) }))
    .filter(({ edits }) => edits <= reach)
    .sort((a, b) => a.edits - b.edits)
    .map(({ other }) => other);
}

/** A sentence to append to a message, or nothing when no known name is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const [best] = nearest(name, known);
  return best === undefined ? '' : ` Did you mean ${best}?`;
}

/** Sorts bundles by how much their address has in common with `from`. The closest is last, and equals keep their order. */
export function byCloseness<T extends { url: string }>(from: string, bundles: readonly T[]): T[] {
  const sharedLength = ({ url }: T): number => {
    let length = 0;
    while (length < url.length && url[length] === from[length]) length++;
    return length;
  };
  return [...bundles].sort((a, b) => sharedLength(a) - sharedLength(b));
}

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
