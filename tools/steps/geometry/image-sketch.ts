import { readImageSize } from '../../../lib/formats/image-header.js';
import { readKtx2Header } from '../../../lib/formats/ktx2-header.js';
import type { Bytes } from '../../../lib/formats/text.js';
import { unlessFaulty } from '../../disk/bundle-names.js';

/** What the rounding of a geometry needs to know of an image that it is drawn with. */
export interface ImageSketch {
  /** The longer one, in pixels. */
  side: number;
  /** A small square of its green channel, where a roughness map has its values. */
  greens?: Uint8Array;
}

const SKETCH_SIDE = 128;

/** Nothing for an image whose size cannot be read. */
export async function sketchImage(job: {
  bytes: Bytes;
  withPixels: boolean;
}): Promise<ImageSketch | undefined> {
  const size = readImageSize(job.bytes) ?? unlessFaulty(() => readKtx2Header(job.bytes));
  if (!size) return undefined;
  const side = Math.max(size.width, size.height);
  if (!job.withPixels) return { side };
  const { default: sharp } = await import('sharp');
  return sharp(job.bytes)
    .resize(SKETCH_SIDE, SKETCH_SIDE, { fit: 'fill', kernel: 'nearest' })
    .toColourspace('srgb')
    .extractChannel('green')
    .raw()
    .toBuffer()
    .then(
      (greens) => ({ side, greens: new Uint8Array(greens) }),
      () => ({ side }),
    );
}
