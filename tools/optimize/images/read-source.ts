import { messageOf } from '../../../lib/base/error.js';
import { ascii } from '../../../lib/formats/text.js';
import { imageExtension } from '../../../lib/kinds/texture/image-formats.js';
import type { ImageJob } from './image-job.js';
import { decode, openFile, type Raster } from './raster.js';

export interface Source {
  raster: Raster;
  /** The format by the file's content, which is what a browser goes by. */
  format: string;
  /** Whether every decoder gives these very pixels. They round JPEG and 16-bit samples differently. */
  isCertain: boolean;
}

/** A file to keep as it is. */
export interface Unread {
  reason?: string;
}

/** These are of high range or made for the GPU, and lose their point in another format. */
const FINAL_FORMATS = ['hdr', 'exr', 'dds', 'ktx2'];

/** The pixels that the loader would get from a file. */
export async function readSource({ bytes, extension }: ImageJob): Promise<Source | Unread> {
  const format = imageExtension(bytes) ?? extension;
  if (FINAL_FORMATS.includes(format)) return {};
  if (!imageExtension(bytes)) return { reason: 'is not in a format that can be optimised' };
  try {
    const { pages = 1, orientation = 1, space, depth } = await openFile(bytes).metadata();
    if (pages > 1 || isAnimatedPng(bytes)) return { reason: 'is animated' };
    if (orientation !== 1)
      return { reason: 'is turned by an EXIF tag, which browsers treat differently. Save it upright' };
    if (space === 'cmyk') return { reason: 'is in CMYK. Save it as RGB' };
    const isLossless = format === 'png' || format === 'gif';
    return { raster: await decode(bytes), format, isCertain: isLossless && depth === 'uchar' };
  } catch (error) {
    return { reason: `could not be decoded (${messageOf(error).split('\n')[0].trim()})` };
  }
}

/** An APNG has an acTL chunk ahead of its pixels. */
const isAnimatedPng = (bytes: Uint8Array): boolean =>
  /^\x89PNG(?:(?!IDAT).)*?\0{3}.acTL/s.test(ascii(bytes, 0, 4096));
