import { paced } from '../../base/pacing.js';
import type { Input } from '../kernel/input.js';
import type { NumberArray } from '../model-data.js';
import type { Calls, Pass } from './layout.js';
import { damagedMesh } from './read-header.js';

/** Items in one call of the kernel: a few milliseconds at most. Engines also optimise only between calls. */
const SLICE = 6144;

/** Copying is so light that this many numbers count as one item. */
const COPIED_PER_ITEM = 16;

/** More than a header or a slice takes of the input, in all but the oddest meshes. Those are decoded when whole. */
export const AHEAD = 2 ** 16;

/** Runs the kernel's passes in slices, each once its input has arrived and the page has had its turn. */
export class PassRunner {
  constructor(
    private readonly calls: Calls,
    private readonly memory: ArrayBuffer,
    private readonly input: Input,
  ) {}

  async run(...passes: Pass[]): Promise<void> {
    const { calls, input } = this;
    for (const [count, pass] of passes) {
      for (let from = 0; from < count;) {
        if (!this.hasInput()) await input.fillTo(calls.progress() + AHEAD);
        await paced(() => {
          // Light passes take several slices at a time.
          const until = performance.now() + 1;
          do {
            const to = Math.min(from + SLICE, count);
            pass(from, to);
            from = to;
            if (calls.progress() < 0 || calls.progress() > input.filled) throw damagedMesh();
          } while (from < count && this.hasInput() && performance.now() < until);
        });
      }
    }
  }

  /** Fills `array` from the word `at` of the kernel's memory, where each number has a word. */
  async copyOut<T extends NumberArray>(array: T, at: number): Promise<T> {
    const Words = array instanceof Float32Array ? Float32Array : Int32Array;
    const source = new Words(this.memory, at * 4, array.length);
    const copy = (from: number, to: number): void =>
      array.set(source.subarray(from * COPIED_PER_ITEM, to * COPIED_PER_ITEM), from * COPIED_PER_ITEM);
    await this.run([Math.ceil(array.length / COPIED_PER_ITEM), copy]);
    return array;
  }

  copyIn(array: NumberArray, at: number): void {
    new Float32Array(this.memory, at * 4, array.length).set(array);
  }

  private hasInput(): boolean {
    return this.input.filled >= Math.min(this.calls.progress() + AHEAD, this.input.end);
  }
}
