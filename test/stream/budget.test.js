import { expect } from 'chai';
import fc from 'fast-check';
import { chooseLevels } from '../../lib/stream/budget.ts';

/** Like an image: each level has half the error of the one before, and four times its bytes. */
const claimant = fc
  .record({
    levels: fc.integer({ min: 2, max: 6 }),
    level: fc.nat(5),
    size: fc.integer({ min: 1, max: 20 }),
    demand: fc.oneof(fc.constant(0), fc.nat(100)),
    lastSeen: fc.nat(3),
    pin: fc.nat(9),
  })
  .map(({ levels, level, size, pin, ...seen }) => ({
    ...seen,
    level: level % levels,
    fixedLevel: pin === 7 ? levels - 1 : undefined,
    errors: Array.from({ length: levels }, (_, at) => 2 ** -at),
    bytesAt: (at) => size * 4 ** at,
  }));

const scene = fc.array(claimant, { maxLength: 12, size: 'max' });
const budget = fc.oneof(fc.nat(300), fc.nat(3000), fc.nat(100_000));
const holds = (check) => fc.assert(fc.property(scene, budget, check), { seed: 21, numRuns: 2000 });
const total = (all, levelOf) => all.reduce((sum, one) => sum + one.bytesAt(levelOf(one)), 0);
const levelsFor = (all, bytes) => [...chooseLevels(all, bytes, 1).values()];

describe('The levels chosen for a budget', () => {
  it('never take more than it, unless the coarsest and the whole ones do', () => {
    holds((all, bytes) => {
      const chosen = chooseLevels(all, bytes, 1);
      const least = total(all, (one) => one.fixedLevel ?? 0);
      expect(total(all, (one) => chosen.get(one))).to.be.at.most(Math.max(bytes, least));
      for (const one of all) expect(chosen.get(one)).to.equal(one.fixedLevel ?? chosen.get(one));
    });
  });

  it('are chosen again once they are there', () => {
    holds((all, bytes) => {
      const levels = levelsFor(all, bytes);
      const arrived = all.map((one, at) => ({ ...one, level: levels[at] }));
      expect(levelsFor(arrived, bytes)).to.deep.equal(levels);
    });
  });

  it('are the coarsest that are good enough, or those already there, when there is room', () => {
    holds((all) => {
      const enough = ({ demand, errors }) => Math.min(Math.ceil(Math.log2(demand)), errors.length - 1);
      const expected = all.map((one) => one.fixedLevel ?? Math.max(one.level, enough(one)));
      expect(levelsFor(all, Infinity)).to.deep.equal(expected);
    });
  });

  it('fall evenly: nothing has a level at the cost of one that is further off and no dearer', () => {
    holds((all, bytes) => {
      const free = [...chooseLevels(all, bytes, 1)].filter(([one]) => one.fixedLevel === undefined);
      const off = (one, level) => one.errors[level] * one.demand;
      const price = (one, level) => one.bytesAt(level + 1) - one.bytesAt(level);
      for (const [poor, low] of free.filter(
        ([one, level]) => off(one, level) > 1 && level < one.errors.length - 1,
      ))
        for (const [rich, high] of free)
          if (high > 0 && price(rich, high - 1) >= price(poor, low))
            // A level that is there already is favoured by a fifth.
            expect(off(poor, low)).to.be.at.most(1.2 * off(rich, high - 1));
    });
  });
});
