import { read, write } from 'ktx-parse';
import { MOST_TEXELS, decodeBasis, encodeBasis, type BasisOptions } from './basis.js';
import type { ImageUse } from './image-job.js';
import { measureAgainst } from './measure.js';
import { turnedOver, type Raster } from './raster.js';
import type { Attempt } from './search-quality.js';

/** Blocks of a fixed size cannot reach the bounds of AVIF in few bytes, so they get this much more. */
const ALLOWANCE = 1.5;

/** Flat art has no noise to hide an error in, so it must come out all but exact. */
const FLAT_ART_ALLOWANCE = 0.3;

/** From the smallest file to the best picture. */
const LADDER: Pick<BasisOptions, 'mode' | 'lambda'>[] = [
  { mode: 'etc1s' },
  { mode: 'uastc', lambda: 1.5 },
  { mode: 'uastc' },
];

/** An image that stays compressed on the GPU, or why there can be none. */
export async function encodeKtx2(
  upright: Raster,
  uses: readonly ImageUse[],
  isFlat: boolean,
): Promise<Attempt | string> {
  const { width, height } = upright;
  const { flipY } = uses[0];
  const isColor = uses.some((use) => use.role === 'color');
  if (width % 4 || height % 4) return `its size, ${width} × ${height}, is not a multiple of 4`;
  if (width * height > MOST_TEXELS) return 'the encoder takes at most 12 megapixels. Set maxTexture';
  if (uses.some((use) => use.flipY !== flipY)) return 'it is used both with and without flipY';

  const raster = flipY ? turnedOver(upright) : upright;
  const isNormal = uses.every((use) => use.role === 'normal');
  // ETC1S gives a block one hue, which suits neither directions nor a palette's borders.
  const ladder = LADDER.slice(isFlat ? 2 : uses.some((use) => use.role === 'normal') ? 1 : 0);
  const measure = measureAgainst(raster, uses);
  for (const rung of ladder) {
    const bytes = await encodeBasis(raster, { ...rung, isColor, isNormal });
    const measured = measure(await decodeBasis(bytes, raster));
    // The best that a GPU format can do is what was asked for, and its error is reported.
    const allowed = isFlat ? FLAT_ART_ALLOWANCE : rung === ladder.at(-1) ? Infinity : ALLOWANCE;
    if (measured.excess > allowed) continue;
    const container = read(bytes);
    // Rows run rightwards, and follow each other up or down.
    container.keyValue.KTXorientation = flipY ? 'ru' : 'rd';
    return { bytes: new Uint8Array(write(container, { keepWriter: true })), extension: 'ktx2', ...measured };
  }
  return 'it is a palette or pixel art, whose colours would change';
}
