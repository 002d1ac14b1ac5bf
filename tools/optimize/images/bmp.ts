import { viewOf } from '../../../lib/formats/text.js';
import type { Raster } from './raster.js';

/** The usual BMP: 24 bits, uncompressed. Browsers differ over the alpha of others. */
export function readBmp(bytes: Uint8Array): Raster {
  const view = viewOf(bytes);
  if (bytes.length < 54 || bytes[14] < 40 || bytes[28] !== 24 || bytes[30] !== 0)
    throw new Error('only a BMP of 24 bits is read');
  const start = view.getUint32(10, true);
  const width = view.getUint32(18, true);
  // Rows run upwards unless the height is negative, and each is padded to four bytes.
  const signedHeight = view.getInt32(22, true);
  const height = Math.abs(signedHeight);
  const stride = 4 * Math.ceil((3 * width) / 4);
  if (width * height === 0 || start + stride * height > bytes.length) throw new Error('it is cut off');
  const data = new Uint8Array(4 * width * height).fill(255);
  for (let y = 0; y < height; y++) {
    const row = start + stride * (signedHeight < 0 ? y : height - 1 - y);
    for (let x = 0; x < width; x++)
      for (let channel = 0; channel < 3; channel++)
        data[4 * (y * width + x) + channel] = bytes[row + 3 * x + 2 - channel];
  }
  return { data, width, height };
}
