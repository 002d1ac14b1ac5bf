type Numbers = Uint8Array | Int32Array | Uint32Array | Float64Array;

/** V8 makes a typed array of up to this many bytes as cheaply as an object. */
const FIRST_BYTES = 64;

/** Any longer one costs an allocation of its own, so the first step is a large one. */
const SECOND_LENGTH = 1024;

/** A typed array that grows. Unlike a plain array, it lies outside the engine's heap, whose size is limited. */
export class NumberList<Values extends Numbers> {
  length = 0;
  /** Has room beyond `length`, and is replaced as the list grows. */
  array: Values;

  /** With `room` for all that is to come, a long list is never copied. */
  constructor(
    private readonly Type: { new (length: number): Values; BYTES_PER_ELEMENT: number },
    room = 0,
  ) {
    this.array = new Type(Math.max(room, FIRST_BYTES / Type.BYTES_PER_ELEMENT));
  }

  push(value: number): void {
    if (this.length === this.array.length) {
      const larger = new this.Type(Math.max(2 * this.length, SECOND_LENGTH));
      larger.set(this.array);
      this.array = larger;
    }
    this.array[this.length++] = value;
  }

  /** The values so far, not copied. */
  view(): Values {
    return this.array.subarray(0, this.length) as Values;
  }

  /** A plain copy of a few of the values. */
  slice(start: number, end: number): number[] {
    const values: number[] = [];
    for (let at = start; at < end; at++) values.push(this.array[at]);
    return values;
  }
}
