import { png } from './png.js';

/** Like a photograph: smooth waves with a little grain, from 0 to 255. Each `channel` has its own. */
export function shade(x, y, channel) {
  const grain =
    (Math.imul(Math.imul(x + 1, 0x9e3779b1) ^ Math.imul(y + 977 * channel, 0x85ebca6b), 0xc2b2ae35) >>> 30) -
    1.5;
  return Math.round(
    128 + 60 * Math.sin(x / (7 + channel) + channel) + 50 * Math.cos((y + x / 3) / (9 - channel)) + grain,
  );
}

export const photo = (size, alpha = () => 255) =>
  png(size, size, (x, y) => [shade(x, y, 0), shade(x, y, 1), shade(x, y, 2), alpha(x, y)]);
