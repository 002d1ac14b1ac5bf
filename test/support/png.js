import { crc32, deflateSync } from 'node:zlib';

export const RED = [255, 0, 0, 255];
export const GREEN = [0, 255, 0, 255];
export const BLUE = [0, 0, 255, 255];
export const GREY = [128, 128, 128, 255];
export const CLEAR = [0, 0, 0, 0];

function chunk(type, data) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** An RGBA PNG. `pixel(x, y)` counts from the top left. */
export function png(width, height, pixel) {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 6, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  const rows = Buffer.alloc(height * (1 + 4 * width));
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) rows.set(pixel(x, y), y * (1 + 4 * width) + 1 + 4 * x);
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

export const solid = (color, size = 4) => png(size, size, () => color);

/** Top left, top right, bottom left, bottom right: shows orientation, colour space (the grey) and transparency. */
export const QUADRANTS = [RED, GREEN, GREY, CLEAR];

export const quadrantAt = (size) => (x, y) => QUADRANTS[(y < size / 2 ? 0 : 2) + (x < size / 2 ? 0 : 1)];

export const quadrants = (size = 16) => png(size, size, quadrantAt(size));
