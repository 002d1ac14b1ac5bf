export const atMost = (limit) => ({ target: `${limit} or less`, holds: (value) => value <= limit });
export const atLeast = (limit) => ({ target: `${limit} or more`, holds: (value) => value >= limit });

/** The least of those figures that the run has, or NaN. */
export function least(values) {
  const known = values.filter(Number.isFinite);
  return known.length > 0 ? Math.min(...known) : NaN;
}
