// Estimates in bits, by which the encoder chooses among predictions. They use no logarithm of the engine's, whose last
// digit may differ between machines.
import { getInt } from '../kernel/machine.js';
import { chanceOfZero } from './kernel/coder.js';

function log2(value: number): number {
  const whole = 31 - Math.clz32(value);
  return whole + value / ((1 << whole) >>> 0) - 1;
}

export const residualCost = (residual: number): number => 1.25 * log2(Math.abs(residual | 0) + 1);

export const bitCost = (model: number, bit: number): number =>
  12 - log2(bit ? 4096 - chanceOfZero(model) : chanceOfZero(model));

export const symbolCost = (model: number, symbol: number): number =>
  getInt(model) && log2(getInt(model)) - log2(getInt(model + 1 + symbol));
