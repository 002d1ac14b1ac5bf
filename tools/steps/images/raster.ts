import sharp, { type Sharp } from 'sharp';
import type { ImageSize } from '../../../lib/formats/image-header.js';

// The build runs one image on each core, and an encoder's output may depend on its number of threads.
sharp.concurrency(1);
sharp.cache(false);

/** Eight-bit RGBA, top row first, not premultiplied. */
export interface Raster extends ImageSize {
  data: Uint8Array;
}

/** The side of the squares in which an error is judged. */
export const BLOCK = 8;

/** The loader asks the browser for the stored numbers, so a colour profile is ignored. */
export const openFile = (bytes: Uint8Array): Sharp => sharp(bytes, { ignoreIcc: true });

export async function decode(bytes: Uint8Array): Promise<Raster> {
  const { data, info } = await openFile(bytes)
    .toColourspace('srgb')
    .ensureAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height };
}

export const openRgba = ({ data, width, height }: Raster): Sharp =>
  sharp(data, { raw: { width, height, channels: 4 } });

/** Without an alpha channel, if it would say nothing. */
export const openRaster = (raster: Raster): Sharp =>
  isOpaque(raster) ? openRgba(raster).removeAlpha() : openRgba(raster);

export function isOpaque({ data }: Raster): boolean {
  for (let at = 3; at < data.length; at += 4) if (data[at] !== 255) return false;
  return true;
}

export function turnedOver({ data, width, height }: Raster): Raster {
  const turned = new Uint8Array(data.length);
  const row = 4 * width;
  for (let y = 0; y < height; y++) turned.set(data.subarray(y * row, (y + 1) * row), (height - 1 - y) * row);
  return { data: turned, width, height };
}

/** Both take and give steps of 255. */
export const toLinear = (value: number): number =>
  value <= 10.31 ? value / 12.92 : 255 * ((value / 255 + 0.055) / 1.055) ** 2.4;

export const toSrgb = (value: number): number =>
  value <= 0.798 ? value * 12.92 : 255 * (1.055 * (value / 255) ** (1 / 2.4) - 0.055);

/** `convert` for every value of a byte. */
export const tableOf = (convert: (value: number) => number): Float64Array =>
  Float64Array.from({ length: 256 }, (_, value) => convert(value));

/** The size with the same aspect whose longer side is at most `longest`, in whole blocks where there is room. */
export function sizeWithin({ width, height }: ImageSize, longest: number, block = 1): ImageSize {
  const scale = longest / Math.max(width, height);
  if (scale >= 1) return { width, height };
  const step = longest < block ? 1 : block;
  const side = (length: number): number =>
    step * Math.max(1, Math.min(Math.round((length * scale) / step), Math.floor(longest / step)));
  return { width: side(width), height: side(height) };
}

export const haveOneSize = (a: ImageSize, b: ImageSize): boolean =>
  a.width === b.width && a.height === b.height;

export interface Filter {
  /** Colours are averaged as light. */
  srgb?: boolean;
  nearest?: boolean;
}

/**
 * Each new texel is the average of the area that it covers, as in the mipmaps that a GPU makes. Nothing is read past
 * an edge, so this is right for every wrap mode. sharp would premultiply by alpha, and lose the colour under it.
 */
export function resize(raster: Raster, size: ImageSize, { srgb, nearest }: Filter = {}): Raster {
  if (haveOneSize(raster, size)) return raster;
  const { width, height } = size;
  const light = tableOf(srgb ? toLinear : Number);
  const columns = sharesOf(raster.width, width, nearest);
  const from = raster.data;
  const data = new Uint8Array(4 * width * height);
  const row = new Float64Array(4 * raster.width);
  sharesOf(raster.height, height, nearest).forEach(({ first, shares }, y) => {
    row.fill(0);
    shares.forEach((share, down) => {
      for (let to = 0, at = (first + down) * row.length; to < row.length; to += 4, at += 4) {
        row[to] += share * light[from[at]];
        row[to + 1] += share * light[from[at + 1]];
        row[to + 2] += share * light[from[at + 2]];
        row[to + 3] += share * from[at + 3];
      }
    });
    columns.forEach((column, x) => {
      for (let channel = 0; channel < 4; channel++) {
        let sum = 0;
        for (let at = 0; at < column.shares.length; at++)
          sum += column.shares[at] * row[4 * (column.first + at) + channel];
        data[4 * (y * width + x) + channel] = Math.round(srgb && channel < 3 ? toSrgb(sum) : sum);
      }
    });
  });
  return { data, width, height };
}

/** For each new texel along an axis, the first old one that it covers, and the share of each from there on. */
function sharesOf(before: number, after: number, nearest = false): { first: number; shares: number[] }[] {
  return Array.from({ length: after }, (_, at) => {
    const [start, end] = [(at * before) / after, ((at + 1) * before) / after];
    if (nearest) return { first: Math.floor((start + end) / 2), shares: [1] };
    const first = Math.floor(start);
    const shares = Array.from(
      { length: Math.ceil(end) - first },
      (__, step) => (Math.min(end, first + step + 1) - Math.max(start, first + step)) / (end - start),
    );
    return { first, shares };
  });
}

/** Averaging shortens normals. Grey fill between a map's islands has no direction, and stays as it is. */
export function renormalize({ data }: Raster): void {
  for (let at = 0; at < data.length; at += 4) {
    const length = Math.hypot(data[at] - 127.5, data[at + 1] - 127.5, data[at + 2] - 127.5) / 127.5;
    if (length < 0.5) continue;
    for (let axis = at; axis < at + 3; axis++) data[axis] = Math.round(127.5 + (data[axis] - 127.5) / length);
  }
}

export function withAlpha(raster: Raster, alphaAt: (at: number) => number): Raster {
  const data = new Uint8ClampedArray(raster.data);
  for (let at = 3; at < data.length; at += 4) data[at] = alphaAt(at);
  return { ...raster, data: new Uint8Array(data.buffer) };
}
