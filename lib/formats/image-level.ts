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
