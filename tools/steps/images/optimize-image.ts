// The policy for an image: how large an error may be, what stays exact, and which forms are tried in which order.
// Every form is decoded again and compared before it is taken.
import { messageOf } from '../../../lib/base/error.js';
import { imageGpuBytes } from '../../../lib/formats/gpu-bytes.js';
import { readImageSize, type ImageSize } from '../../../lib/formats/image-header.js';
import * as codecs from './codecs.js';
import type { ImageError, ImageFile, ImageJob, ImageResult, ImageUse } from './image-job.js';
import { withinMaxTexture } from './ktx2-source.js';
import {
  creasedBlocks,
  isSrgb,
  measureAgainst,
  worstOf,
  type Bounds,
  type Measure,
  type Measurement,
} from './measure.js';
import {
  BLOCK,
  haveOneSize,
  isOpaque,
  renormalize,
  resize,
  sizeWithin,
  tableOf,
  turnedOver,
  type Filter,
  type Raster,
} from './raster.js';
import { readSource, type Source } from './read-source.js';
import { searchQuality, type Attempt } from './search-quality.js';

/** In degrees for normals, and otherwise in steps of 255. A job's `tolerance` multiplies them all. */
const BOUNDS: Bounds = {
  color: { perGrain: 0.95, smooth: 1.5, grainy: 4, worst: 12 },
  normal: { perGrain: 1, smooth: 1.1, grainy: 3, worst: 11 },
  data: { perGrain: 1.15, smooth: 3.5, grainy: 5, worst: 18 },
  alpha: { perGrain: 1.05, smooth: 2.4, grainy: 4, worst: 12 },
  coverage: 0.002,
};

/** How many times the bounds the error of each form may be. */
const ALLOWANCE = {
  avif: 1,
  jpeg: 1,
  webp: 1.3,
  /** Blocks of a fixed size cannot reach the bounds of AVIF in few bytes. */
  ktx2: 1.5,
  /** The best that a GPU format can do. */
  bestKtx2: 4,
  /** Flat art has no noise to hide an error in, so it must come out all but exact. */
  flatKtx2: 0.3,
  /** A mipmap has more detail in each block. */
  mipmap: 4,
  preview: 10,
};

/**
 * A reflection's width goes with the square of roughness. Below `roughness`, a normal's error counts that much more.
 * Where neighbouring normals are over `crease` degrees apart, as at a bevel, the reflection is broken in any case.
 */
const GLOSS = { roughness: 0.25, mostWeight: 5, crease: 30 };

/** A file under `leastBytes` arrives about as soon as its preview would. */
const PREVIEW = { leastBytes: 12_000, mostBytes: 3000, mostShare: 0.07, sides: [128, 96, 64, 48, 32, 16] };

/** The longest side that WebP can hold. */
const MOST_SIDE = 16383;

/** The transcoder holds a whole level in WebAssembly's memory, in the build and on the page. */
const MOST_KTX2_TEXELS = 4096 * 4096;

const ANY_USE: ImageUse = { role: 'data', channels: 'rgba', flipY: true };

type Encoded = ImageFile & { errors?: ImageError[] };

/** An image on its way into a pack. */
interface Work {
  job: ImageJob;
  source: Source;
  /** The source's pixels, or a scaled copy. */
  raster: Raster;
  filter: Filter;
  /** Each form that has failed its proof, and how. */
  failures: string[];
}

/** The smallest form of an image that looks the same in all its uses. */
export async function optimizeImage(job: ImageJob): Promise<ImageResult> {
  const { bytes, uses, maxTexture = Infinity, isCubeFace } = job;
  if (job.extension === 'ktx2') return withinMaxTexture(bytes, maxTexture);
  const textures = job.textures === 'ktx2' && isCubeFace ? 'avif' : job.textures;
  const size = readImageSize(bytes);
  const stated = size ? imageGpuBytes(size) : 0;
  const unchanged = { gpuBytes: { before: stated, after: stated } };
  if (textures === 'keep' && size && Math.max(size.width, size.height) <= maxTexture) return unchanged;
  const source = await readSource(job);
  // An image that nothing was asked of needs no excuse.
  if (!('raster' in source))
    return textures === 'keep' && maxTexture === Infinity ? unchanged : { ...source, ...unchanged };

  const before = imageGpuBytes(source.raster);
  const kept = { gpuBytes: { before, after: before } };
  const wanted = sizeWithin(source.raster, maxTexture, textures === 'ktx2' ? 4 : 1);
  const isScaled = !haveOneSize(wanted, source.raster);
  if (textures === 'keep' && !isScaled) return kept;
  if (Math.max(wanted.width, wanted.height) > MOST_SIDE)
    return { reason: `is over ${MOST_SIDE} pixels long. Set maxTexture`, ...kept };
  const filter = filterFor(uses);
  const raster = resize(source.raster, wanted, filter);
  if (isScaled && uses.length > 0 && uses.every((use) => use.role === 'normal')) renormalize(raster);
  const work: Work = { job, source, raster, filter, failures: [] };

  const isFlat = isFlatArt(source.raster);
  const isLiteral = uses.length === 0 || filter.nearest || isTiny(source.raster);
  let encoded: Encoded | undefined;
  let reason: string | undefined;
  if (textures === 'ktx2' && (!isLiteral || (uses.length > 0 && isSolid(raster)))) {
    const found = whyNoKtx2(work) ?? (await asKtx2(work, isFlat));
    if (typeof found !== 'string') encoded = found;
    else if (!isLiteral) reason = `is not stored as KTX2, because ${found}`;
  }
  if (!encoded) {
    const found = await (isFlat || isLiteral ? asExact(work) : asLossy(work));
    if (found && (found.bytes.length < bytes.length || (isScaled && isCubeFace))) encoded = found;
    else if (found && isScaled) reason = 'is not scaled down, because its file would grow';
  }
  const outcome = encoded ? `is stored as ${nameOf(encoded)}` : 'stays as it is';
  const fallbacks =
    work.failures.length > 0 ? [`${work.failures.splice(0).join(', and ')}, so it ${outcome}`] : [];

  // A blurred palette has the wrong colours, and code may read the pixels of an image whose use is unknown.
  const preview = isFlat || isLiteral ? undefined : await previewOf(work, (encoded ?? job).bytes.length);
  fallbacks.push(...work.failures.map((failure) => `${failure}, so it has none`));
  const errors = encoded?.errors?.map((error) =>
    isScaled ? { ...error, text: `${error.text} after scaling` } : error,
  );
  return {
    ...(encoded && { bytes: encoded.bytes, extension: encoded.extension }),
    ...(errors && { errors }),
    ...(reason && { reason }),
    ...(fallbacks.length > 0 && { fallback: fallbacks.join('. It also ') }),
    ...(preview && { preview }),
    gpuBytes: { before, after: encoded ? imageGpuBytes(raster, encoded.extension === 'ktx2') : before },
  };
}

/** A scaled copy of a source, in the smallest form that keeps the job's bounds. */
export async function encodeCopy(
  job: ImageJob,
  source: Source,
  raster: Raster,
  isFlat: boolean,
): Promise<ImageFile> {
  const work: Work = { job, source, raster, filter: filterFor(job.uses), failures: [] };
  const compressed = job.textures === 'ktx2' ? (whyNoKtx2(work) ?? (await asKtx2(work, isFlat))) : undefined;
  const found = typeof compressed === 'object' ? compressed : await (isFlat ? asExact(work) : asLossy(work));
  if (!found) throw new Error(`a copy ${work.failures.join(', and ')}`);
  return found;
}

export const filterFor = (uses: readonly ImageUse[]): Filter => ({
  srgb: String(colorSpacesOf(uses)) === 'srgb',
  nearest: uses.some((use) => use.nearest),
});

const nameOf = ({ extension, errors }: Encoded): string =>
  (errors ? '' : 'lossless ') + ({ webp: 'WebP', jpg: 'JPEG' }[extension] ?? extension.toUpperCase());

/** Alpha is linear in either, so a use that reads nothing else has no say. */
const colorSpacesOf = (uses: readonly ImageUse[]): string[] => [
  ...new Set(uses.filter((use) => use.channels !== 'a').map((use) => (isSrgb(use) ? 'srgb' : 'linear'))),
];

// What stays exact

/** Up to this size, a lossy file saves next to nothing, and each texel covers much of the screen. */
const isTiny = ({ width, height }: Raster): boolean =>
  width * height <= 64 * 64 || Math.min(width, height) < 16;

/** One colour all over, which UASTC holds without loss. */
const isSolid = ({ data }: Raster): boolean => data.every((value, at) => value === data[at % 4]);

/**
 * Whether an image is a palette, an atlas of gradients or pixel art. A model may paint a whole face with one texel of
 * those, so noise that a photograph would hide shows as a wrong colour.
 */
export function isFlatArt({ data, width, height }: Raster): boolean {
  const aligned = data.byteOffset % 4 === 0 ? data : new Uint8Array(data);
  const pixels = new Uint32Array(aligned.buffer, aligned.byteOffset, width * height);
  const colors = new Set<number>();
  let repeats = 0;
  let isGrey = true;
  for (let at = 0; at < pixels.length; at++) {
    if (pixels[at] === pixels[at - 1] || (at >= width && pixels[at] === pixels[at - width])) repeats++;
    else if (colors.size <= 256) {
      colors.add(pixels[at]);
      isGrey &&= data[4 * at] === data[4 * at + 1] && data[4 * at] === data[4 * at + 2];
    }
  }
  const repeated = repeats / (width * height);
  // Every grey image has at most 256 colours.
  return repeated >= 0.95 || colors.size <= 32 || (colors.size <= 256 && !isGrey && repeated >= 0.5);
}

// How a copy is judged

/** Judges copies of `raster` in all the job's uses. `isTurned` if its rows are in reverse. */
async function measureFor(job: ImageJob, raster: Raster, isTurned = false): Promise<Measure> {
  const uses = [];
  for (const use of job.uses.length > 0 ? job.uses : [ANY_USE])
    uses.push({ ...use, weights: exceptAtCreases(await glossWeights(job, use, raster, isTurned), raster) });
  return allowing(job.tolerance ?? 1, measureAgainst(raster, uses, BOUNDS));
}

const allowing =
  (allowance: number, measure: Measure): Measure =>
  (copy) => {
    const { excess, errors } = measure(copy);
    return { excess: excess / allowance, errors };
  };

/** How many times a normal's error counts in each block, by the roughness of the surface there. */
async function glossWeights(
  job: ImageJob,
  { roughness, roughnessMap }: ImageUse,
  { width, height }: ImageSize,
  isTurned: boolean,
): Promise<Float64Array | undefined> {
  if (roughness === undefined) return undefined;
  const weightAt = (share: number): number =>
    Math.min(GLOSS.mostWeight, Math.max(1, (GLOSS.roughness / (share * roughness)) ** 2));
  const grid = { width: Math.ceil(width / BLOCK), height: Math.ceil(height / BLOCK) };
  const weights = new Float64Array(grid.width * grid.height);
  if (!roughnessMap) return weights.fill(weightAt(1));
  const { path, glossiness, isAligned } = roughnessMap;
  const file = job.roughnessMaps?.get(path);
  const map = file && (await readSource(file));
  // A map that we cannot read may be a mirror's.
  if (!map || !('raster' in map)) return weights.fill(GLOSS.mostWeight);
  const small = resize(map.raster, grid);
  const { data } = isTurned ? turnedOver(small) : small;
  const table = tableOf((value) =>
    weightAt(glossiness === undefined ? value / 255 : 1 - (glossiness * value) / 255),
  );
  const local = weights.map((_, at) => table[data[4 * at + (glossiness === undefined ? 1 : 3)]]);
  return isAligned ? local : weights.fill(local.reduce((most, weight) => Math.max(most, weight)));
}

function exceptAtCreases(weights: Float64Array | undefined, raster: Raster): Float64Array | undefined {
  if (!weights?.some((weight) => weight > 1)) return weights;
  const creased = creasedBlocks(raster, GLOSS.crease);
  return weights.map((weight, at) => (creased[at] ? 1 : weight));
}

/** What `encode` gives, if it neither throws nor errs by more than the bound. Otherwise the failure is noted. */
async function proven<Form extends { excess?: number } | undefined>(
  { failures }: Work,
  name: string,
  encode: () => Promise<Form>,
): Promise<Form | undefined> {
  try {
    const form = await encode();
    const excess = form?.excess ?? 0;
    if (excess <= 1) return form;
    failures.push(`has ${(Math.ceil(10 * excess) / 10).toFixed(1)} times the allowed error as ${name}`);
  } catch (error) {
    failures.push(`failed as ${name} (${messageOf(error).split('\n')[0].trim()})`);
  }
  return undefined;
}

// The forms

/** Nothing, if only the source will do. */
async function asExact(work: Work): Promise<Encoded | undefined> {
  const { job, source, raster } = work;
  if (raster === source.raster) return source.isCertain ? asLossless(work) : undefined;
  const exact = await asLossless(work);
  // Scaling has changed every pixel, so a lossy file is better than none.
  return exact && exact.bytes.length < job.bytes.length ? exact : asLossy(work);
}

async function asLossless(work: Work): Promise<Encoded | undefined> {
  const { job, raster } = work;
  const exactly = (name: string, encode: typeof codecs.losslessPng): Promise<Encoded | undefined> =>
    proven<Encoded & { excess?: number }>(work, name, async () => {
      const file = await encode(raster);
      const { data } = await codecs.decodeCopy(file, raster);
      if (Buffer.compare(data, raster.data) !== 0) throw new Error('its pixels came back changed');
      return file;
    });
  const webp = job.textures === 'keep' ? undefined : await exactly('lossless WebP', codecs.losslessWebp);
  return webp ?? exactly('PNG', codecs.losslessPng);
}

/** WebP stands in where AVIF cannot keep the alpha, and AVIF where there can be no KTX2. */
async function asLossy(work: Work): Promise<Encoded | undefined> {
  const { job, source, raster } = work;
  const format = job.textures === 'keep' ? source.format : job.textures;
  const measure = await measureFor(job, raster);
  const search = (within: Measure, codec: codecs.LossyCodec): Promise<Attempt> =>
    searchQuality(raster, within, codecs.atTolerance(codec, job.tolerance));
  let found: Encoded | undefined;
  if (format === 'jpeg')
    found = await proven(work, 'JPEG', () => search(allowing(ALLOWANCE.jpeg, measure), codecs.JPEG));
  const inAvif = codecs.inEveryAvifDecoder(allowing(ALLOWANCE.avif, measure));
  if (['avif', 'ktx2'].includes(format) && (isOpaque(raster) || inAvif(raster).excess <= 1))
    found = await proven(work, 'AVIF', () => search(inAvif, codecs.AVIF));
  if (['avif', 'ktx2', 'webp'].includes(format))
    found ??= await proven(work, 'WebP', async () => {
      const inWebp = allowing(ALLOWANCE.webp, measure);
      const lossy = await search(inWebp, codecs.webp(await codecs.webpAlphaQuality(raster, measure)));
      return lossy.excess <= 1 ? lossy : search(inWebp, codecs.ROUNDED_WEBP);
    });
  if (!found) return asLossless(work);
  // Only a lossless source that is nearly as small makes it worth the time to try for no loss at all.
  const exact = source.isCertain && job.bytes.length < 3 * found.bytes.length && (await asLossless(work));
  return exact && exact.bytes.length <= found.bytes.length ? exact : found;
}

/** One KTX2 file has one orientation and one set of mipmaps, which must suit every use. */
function whyNoKtx2({ job: { uses }, raster: { width, height } }: Work): string | undefined {
  if (width % 4 || height % 4) return `its size, ${width} × ${height}, is not a multiple of 4`;
  if (width * height > MOST_KTX2_TEXELS) return 'it has more texels than 4096 × 4096. Set maxTexture';
  if (uses.some((use) => use.flipY !== uses[0].flipY)) return 'it is used both with and without flipY';
  if (uses.some((use) => use.onCanvas)) return 'its glossiness is turned into roughness as it loads';
  if (colorSpacesOf(uses).length > 1) return 'it is read both as sRGB and as plain numbers';
  return undefined;
}

/** An image that stays compressed on the GPU. For flat art that it does not suit, the reason. */
async function asKtx2(work: Work, isFlat: boolean): Promise<Encoded | string | undefined> {
  const { job, filter } = work;
  const { flipY } = job.uses[0];
  const raster = flipY ? turnedOver(work.raster) : work.raster;
  // From the smallest file to the best picture. ETC1S gives a block one hue, which suits no directions.
  const ladder = (
    [
      { mode: 'etc1s', allowance: ALLOWANCE.ktx2 },
      { mode: 'uastc', lambda: 1.5, allowance: ALLOWANCE.ktx2 },
      { mode: 'uastc', allowance: isFlat ? ALLOWANCE.flatKtx2 : ALLOWANCE.bestKtx2 },
      { mode: 'uastc', isThorough: true, allowance: ALLOWANCE.bestKtx2 },
    ] as const
  ).slice(isFlat ? 2 : job.uses.some((use) => use.role === 'normal') ? 1 : 0, isFlat ? 3 : undefined);
  let reason: string | undefined;
  const found = await proven(work, 'KTX2', async () => {
    const { decodeKtx2, encodeKtx2, fitsEncoder } = await import('./ktx2.js');
    const measure = await measureFor(job, raster, flipY);
    let attempt;
    for (const rung of ladder) {
      if (rung.mode === 'etc1s' && !fitsEncoder(raster)) continue;
      const file = await encodeKtx2(raster, { ...rung, srgb: Boolean(filter.srgb), flipY });
      const [largest, ...mipmaps] = await decodeKtx2(file);
      if (!haveOneSize(largest, raster))
        throw new Error(`it came back as ${largest.width} × ${largest.height}`);
      const measured = allowing(rung.allowance, measure)(largest);
      const inMipmaps = measured.excess <= 1 ? await measureMipmaps(work, raster, mipmaps) : [];
      attempt = { ...file, ...worstOf([measured, ...inMipmaps]) };
      if (attempt.excess <= 1) return attempt;
    }
    if (!isFlat) return attempt;
    reason = 'it is a palette or pixel art, whose colours would change';
    return undefined;
  });
  return found ?? reason;
}

/**
 * Judges each mipmap against the one that a GPU would make. GPUs differ over a side that is odd, and no block format
 * holds a whole picture in a few blocks, so from there on it is the average that must be right.
 */
async function measureMipmaps(
  { job, filter }: Work,
  largest: Raster,
  mipmaps: Raster[],
): Promise<Measurement[]> {
  const count = Math.floor(Math.log2(Math.max(largest.width, largest.height)));
  if (mipmaps.length !== count) throw new Error(`it came back with ${mipmaps.length} of ${count} mipmaps`);
  // Filtering moves a cut-out's outline in any case, and smooths the glints that gloss is weighed for.
  const uses = job.uses.map((use) => ({ ...use, cutoff: undefined, roughness: undefined }));
  const measurements = [];
  let expected = largest;
  for (const [at, mipmap] of mipmaps.entries()) {
    const size = { width: largest.width / 2 ** (at + 1), height: largest.height / 2 ** (at + 1) };
    const isWhole = haveOneSize(mipmap, size) && Math.min(size.width, size.height) >= 32;
    const copy = isWhole ? mipmap : resize(mipmap, { width: 1, height: 1 }, filter);
    expected = resize(expected, copy, filter);
    const allowance = isWhole ? ALLOWANCE.mipmap : ALLOWANCE.preview;
    const { excess, errors } = allowing(allowance, await measureFor({ ...job, uses }, expected))(copy);
    const noted = errors.map((error) => ({ ...error, text: `${error.text} in a mipmap` }));
    measurements.push({ excess, errors: isWhole ? noted : [] });
  }
  return measurements;
}

/** The largest small copy that fits its budget. */
async function previewOf(work: Work, fullBytes: number): Promise<ImageFile | undefined> {
  if (fullBytes < PREVIEW.leastBytes) return undefined;
  const { job, raster, filter } = work;
  const largest = resize(raster, sizeWithin(raster, PREVIEW.sides[0]), filter);
  const uses = job.uses.map(({ role, channels, srgb, flipY }) => ({ role, channels, srgb, flipY }));
  const found = await proven(work, 'a preview', async () => {
    let attempt;
    for (const side of PREVIEW.sides) {
      const small = resize(largest, sizeWithin(largest, side), filter);
      const file = await codecs.previewWebp(small);
      if (file.bytes.length > Math.min(PREVIEW.mostBytes, PREVIEW.mostShare * fullBytes)) continue;
      const measure = allowing(ALLOWANCE.preview, await measureFor({ ...job, uses }, small));
      attempt = { file, excess: measure(await codecs.decodeCopy(file, small)).excess };
      if (attempt.excess <= 1) break;
    }
    return attempt;
  });
  return found?.file;
}
