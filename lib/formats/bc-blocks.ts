import type { DdsEncoding } from './dds.js';

/** One mip level of an image, as pixels or as compressed blocks. */
export interface Level {
  data: Uint8Array;
  width: number;
  height: number;
}

export function reverseRows(data: Uint8Array, rows: number): void {
  const copy = data.slice();
  const stride = data.length / rows;
  for (let row = 0; row < rows; row++)
    data.set(copy.subarray(row * stride, (row + 1) * stride), (rows - 1 - row) * stride);
}

/**
 * Where a block keeps its rows of pixel indices: the byte at which they start, and the bits in one row. A block has
 * 8 bytes for each such field.
 */
const INDEX_FIELDS: Partial<Record<DdsEncoding, [number, number][]>> = {
  BC1: [[4, 8]],
  BC2: [
    [0, 16],
    [12, 8],
  ],
  BC3: [
    [2, 12],
    [12, 8],
  ],
  BC4: [[2, 12]],
  BC5: [
    [2, 12],
    [10, 12],
  ],
};

/** Turns an image over without decoding it, and so without loss. Returns false where its blocks do not allow that. */
export function flipBlocks(levels: readonly Level[], encoding: DdsEncoding): boolean {
  const fields = INDEX_FIELDS[encoding];
  if (!fields || levels.some(({ height }) => height > 4 && height % 4 !== 0)) return false;
  for (const { data, height } of levels) {
    reverseRows(data, Math.ceil(height / 4));
    const rows = Math.min(height, 4);
    for (let block = 0; block < data.length; block += 8 * fields.length) {
      for (const [start, bits] of fields) {
        for (let row = 0; row < rows >> 1; row++)
          swapNibbles(data, (block + start) * 2, (row * bits) / 4, ((rows - 1 - row) * bits) / 4, bits / 4);
      }
    }
  }
  return true;
}

function swapNibbles(data: Uint8Array, base: number, first: number, second: number, count: number): void {
  for (let step = 0; step < count; step++) {
    const a = base + first + step;
    const b = base + second + step;
    const difference = ((data[a >>> 1] >> ((a & 1) * 4)) ^ (data[b >>> 1] >> ((b & 1) * 4))) & 15;
    data[a >>> 1] ^= difference << ((a & 1) * 4);
    data[b >>> 1] ^= difference << ((b & 1) * 4);
  }
}

/** One byte for each pixel. */
export function decodeBc4({ data, width, height }: Level): Uint8Array {
  const values = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const block = 8 * ((y >> 2) * Math.ceil(width / 4) + (x >> 2));
      const bit = 3 * (4 * (y & 3) + (x & 3));
      const at = block + 2 + (bit >> 3);
      const index = ((data[at] | (data[at + 1] << 8)) >> (bit & 7)) & 7;
      const steps = data[block] > data[block + 1] ? 7 : 5;
      const share = index < 2 ? index : (index - 1) / steps;
      values[y * width + x] =
        index > steps ? (index - 6) * 255 : Math.round(data[block] * (1 - share) + data[block + 1] * share);
    }
  }
  return values;
}
