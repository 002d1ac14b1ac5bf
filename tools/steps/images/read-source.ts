import { messageOf } from '../../../lib/base/error.js';
import { ascii, viewOf } from '../../../lib/formats/text.js';
import { imageExtension } from '../../../lib/kinds/texture/image-formats.js';
import { readTga } from '../../../lib/formats/tga.js';
import type { ImageFile } from './image-job.js';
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
export async function readSource({ bytes, extension }: ImageFile): Promise<Source | Unread> {
  // The loader picks these decoders by the name alone.
  const format = [...FINAL_FORMATS, 'tga'].includes(extension) ? extension : imageExtension(bytes);
  if (!format) return { reason: 'is not in a format that can be optimised' };
  if (FINAL_FORMATS.includes(format)) return {};
  try {
    if (format === 'bmp') return { raster: readBmp(bytes), format, isCertain: true };
    if (format === 'tga') {
      const { data, width, height } = readTga(bytes);
      return { raster: { data, width, height }, format, isCertain: true };
    }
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

/** The usual BMP: 24 bits, uncompressed. Browsers differ over the alpha of others. */
function readBmp(bytes: Uint8Array): Raster {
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
