import { getInt } from '../kernel/machine.js';
import { bitCost, residualCost, symbolCost } from './costs.js';
import * as values from './kernel/values.js';

/** The prediction that codes the item at `at` in the fewest bits, as a choice for `codeItem`. */
function bestChoice(at: number, size: number): number {
  const usual = getInt(values.choiceSlot());
  const models = values.choiceModels();
  let [best, least] = [0, Infinity];
  values.unfold();
  for (let turn = 0; turn < values.PREDICTIONS && least > 1; turn++) {
    const prediction = turn ^ (usual >> 1);
    let isExact = true;
    for (let axis = 0; axis < size && isExact; axis++)
      isExact = getInt(at + axis) === values.predict(prediction, axis);
    let cost = 0;
    if (!isExact) {
      const last = values.lastAxisFor(prediction);
      cost = 1.5 * size;
      for (let axis = 0; axis < size && cost < least; axis++) {
        const predicted =
          axis === last ? values.predictLast(prediction, last) : values.predict(prediction, axis);
        cost += residualCost(getInt(at + axis) - predicted);
      }
    }
    if (cost >= least) continue;
    const choice = prediction * 2 + (isExact ? 0 : 1);
    cost +=
      choice === usual
        ? bitCost(models + usual, 0)
        : bitCost(models + usual, 1) + symbolCost(models + 16, choice);
    if (cost >= least) continue;
    least = cost;
    best = choice;
  }
  return best;
}

/** Writes the items that are in the kernel's memory at `at`. */
export function writeValues(at: number, items: number, size: number): void {
  for (let item = 0; item < items; item++) {
    values.faceItem(item);
    values.codeItem(bestChoice(at + item * size, size));
  }
}
