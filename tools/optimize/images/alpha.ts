import { worstOf, type Measure } from './measure.js';
import { decode, isOpaque, openRgba, type Raster } from './raster.js';

function withAlpha(raster: Raster, alphaAt: (at: number) => number): Raster {
  const data = new Uint8ClampedArray(raster.data);
  for (let at = 3; at < data.length; at += 4) data[at] = alphaAt(at);
  return { ...raster, data: new Uint8Array(data.buffer) };
}

/**
 * Chromium 156 stretches the alpha of sharp's AVIF files from 16–235 to 0–255, although they are marked as full range.
 * Other decoders do not, so a file has to pass as either reads it.
 */
export const inEveryAvifDecoder =
  (measure: Measure): Measure =>
  (copy) => {
    const stored = measure(copy);
    if (isOpaque(copy)) return stored;
    const stretched = measure(withAlpha(copy, (at) => ((copy.data[at] - 16) * 255) / 219));
    return worstOf([stored, stretched]);
  };

/** The lowest quality at which WebP's alpha is good enough. These give 12, 16, 32, 64 and 128 levels. */
export async function webpAlphaQuality(raster: Raster, measure: Measure): Promise<number> {
  for (const alphaQuality of isOpaque(raster) ? [] : [50, 70, 72, 76, 84]) {
    const { data } = await decode(await openRgba(raster).webp({ alphaQuality, effort: 0 }).toBuffer());
    if (measure(withAlpha(raster, (at) => data[at])).excess <= 1) return alphaQuality;
  }
  return 100;
}
