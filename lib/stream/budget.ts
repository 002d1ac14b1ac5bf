/** Something with levels, as the budget sees it. Levels are numbered from the coarsest. */
export interface Claimant {
  /** The level that it shows. */
  readonly level: number;
  readonly fixedLevel?: number;
  /** For each level, how far it is from the truth: a distance for a geometry, and a texel's width in UVs for an image. */
  readonly errors: readonly number[];
  /** The pixels to a unit of that error, where the views show it largest. 0 if they do not show it. */
  readonly demand: number;
  /** Rises with time. */
  readonly lastSeen: number;
  bytesAt(level: number): number;
}

/** A level that is there counts this many times its error, so that two rivals do not keep taking each other's place. */
const HYSTERESIS = 1.2;

export const pixelsOff = ({ errors, demand }: Claimant, level: number): number => errors[level] * demand;

/**
 * The level that each should have. Bytes go first to what is furthest off on the screen, so quality falls evenly when they
 * are short. What is left over keeps levels that are there already, those seen last before the others.
 */
export function chooseLevels<One extends Claimant>(
  all: readonly One[],
  bytes: number,
  pixelError: number,
): Map<One, number> {
  const chosen = new Map(all.map((one) => [one, one.fixedLevel ?? 0]));
  let left = bytes - all.reduce((sum, one) => sum + one.bytesAt(one.fixedLevel ?? 0), 0);
  const raise = (one: One, level: number): void => {
    const more = one.bytesAt(level) - one.bytesAt(chosen.get(one) as number);
    if (more > left) return;
    left -= more;
    chosen.set(one, level);
  };

  const free = all.filter(({ fixedLevel }) => fixedLevel === undefined);
  const steps = free.flatMap((one) =>
    one.errors.slice(1).flatMap((_, from) => {
      const error = pixelsOff(one, from);
      return error > pixelError ? { one, from, urgency: from < one.level ? HYSTERESIS * error : error } : [];
    }),
  );
  steps.sort((a, b) => b.urgency - a.urgency || a.from - b.from);
  for (const { one, from } of steps) if (chosen.get(one) === from) raise(one, from + 1);

  for (const one of free.sort(mostWantedFirst))
    if (one.level > (chosen.get(one) as number)) raise(one, one.level);
  return chosen;
}

export const mostWantedFirst = (a: Claimant, b: Claimant): number =>
  b.lastSeen - a.lastSeen || pixelsOff(b, b.level) - pixelsOff(a, a.level);
