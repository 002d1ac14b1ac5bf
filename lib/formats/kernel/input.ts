/** Bytes that are still downloading. They have not passed their checksum yet. */
export interface Arriving {
  readonly length: number;
  /** All that has arrived, once that is this many bytes, or all of them. */
  atLeast(count: number): Promise<Uint8Array>;
}

export const isArriving = (bytes: Uint8Array | Arriving): bytes is Arriving => 'atLeast' in bytes;

/** A kernel's input, which is copied into its memory as far as the kernel is about to read. */
export class Input {
  /** The address up to which the memory has it. */
  filled: number;
  readonly end: number;

  constructor(
    private readonly bytes: Uint8Array | Arriving,
    private readonly start: number,
    private readonly memory: () => ArrayBuffer,
  ) {
    this.filled = start;
    this.end = start + bytes.length;
  }

  async fillTo(address: number): Promise<void> {
    if (this.filled >= Math.min(address, this.end)) return;
    const known = await firstBytes(this.bytes, address - this.start);
    new Uint8Array(this.memory()).set(known.subarray(this.filled - this.start), this.filled);
    this.filled = this.start + known.length;
  }
}

export const firstBytes = async (bytes: Uint8Array | Arriving, count: number): Promise<Uint8Array> =>
  isArriving(bytes) ? bytes.atLeast(count) : bytes;
