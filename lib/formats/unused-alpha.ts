export const ALL_CLEAR =
  'has an alpha of 0 in every pixel, which was taken to be unused. It is drawn opaque.';

/** Of pixels of four bytes, with alpha last. */
export function isAllClear(pixels: Uint8Array): boolean {
  for (let at = 3; at < pixels.length; at += 4) if (pixels[at] > 0) return false;
  return true;
}

export function makeOpaque(pixels: Uint8Array): void {
  for (let at = 3; at < pixels.length; at += 4) pixels[at] = 255;
}
