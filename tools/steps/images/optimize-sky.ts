// The policy for an HDR or EXR image: which of them are light, how large an error may be, and the proof of the result.
import { HalfFloatType, RGBAFormat, type DataTexture } from 'three';
import { DEFAULT_LIMITS } from '../../../lib/base/limits.js';
import { atOnce } from '../../../lib/base/pacing.js';
import { decodeSky } from '../../../lib/formats/sky/decode.js';
import { encodeSky, HALVES, transformSky } from '../../../lib/formats/sky/encode.js';
import { HALF_MOST, HALF_ONE, type Sky } from '../../../lib/formats/sky/layout.js';
import type { Bytes } from '../../../lib/formats/text.js';
import { SKY_EXTENSION } from '../../../lib/kinds/texture/image-formats.js';
import type { ImageError, ImageJob, ImageResult } from './image-job.js';

/**
 * `shown` is a root mean square after tone mapping, in steps of 255: 41 dB. `light` is a share of each colour's total.
 * `step`, in stops, keeps a sky that is mostly plain from spending all its error on the rest. `tolerance` scales them.
 */
const BOUNDS = { shown: 2.27, light: 0.01, step: 0.3 };

/** A texel of so many times the mean is stored exactly, as long as it is among this share of the brightest. */
const SUN = { overMean: 16, mostShare: 0.0005 };

/** Lossy EXR files ring below zero. More than this share of the light is there on purpose. */
const MOST_NEGATIVE = 0.001;

/** Up to this size, a lossy file saves next to nothing. */
const MOST_TINY_TEXELS = 64 * 64;

const MIDDLE_GREY = 0.18;
const MOST_ATTEMPTS = 6;

export async function optimizeSky(job: ImageJob): Promise<ImageResult> {
  const { texture, sky } = await readSky(job);
  const gpuBytes = { before: sky.data.byteLength, after: sky.data.byteLength };
  if (sky.width * sky.height <= MOST_TINY_TEXELS) return { gpuBytes };
  const isRgba = texture.format === RGBAFormat && texture.type === HalfFloatType;
  const why = isRgba ? whyData(job, sky) : 'it has no red, green and blue';
  if (why) return { reason: `is taken for data and not light, because ${why}`, gpuBytes };

  const { tolerance = 1, maxTexture = Infinity } = job;
  const { typical, ceiling } = levelsOf(sky);
  const transformed = transformSky(sky, Math.min(typical, MIDDLE_GREY) / 3, ceiling);
  // An app may show it as it is, or expose for it.
  const exposures = [1, MIDDLE_GREY / typical];
  const [mostShown, mostStep] = [BOUNDS.shown * tolerance, BOUNDS.step * tolerance];
  const wanted = lightOf(sky);
  const exact = lightOf(sky, transformed.exact);
  let [step, gains, failure] = [mostStep, [1, 1, 1], ''];
  let best: { bytes: Bytes; error: ImageError } | undefined;
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const bytes = encodeSky(transformed, step, gains);
    const copy = atOnce(decodeSky(bytes));
    const shown = Math.max(...exposures.map((exposure) => shownError(sky, copy, exposure)));
    const got = lightOf(copy);
    const lost = Math.max(...got.map((light, at) => (wanted[at] > 0 ? Math.abs(light / wanted[at] - 1) : 0)));
    const text = `${(20 * Math.log10(255 / Math.max(shown, 0.01))).toFixed(1)} dB after tone mapping, with the light within ${(100 * lost).toFixed(2)}%`;
    if (shown <= mostShown && lost <= BOUNDS.light * tolerance) {
      if (!best || bytes.length < best.bytes.length)
        best = { bytes, error: { role: 'sky', over: 'image', value: shown, text } };
      if (step === mostStep || shown > 0.96 * mostShown) break;
    }
    failure = text;
    // Smoothing in stops loses a little light, which the gains give back.
    gains = gains.map((gain, at) =>
      got[at] > exact[at] && wanted[at] > exact[at]
        ? (gain * (wanted[at] - exact[at])) / (got[at] - exact[at])
        : gain,
    );
    // The error grows with about the 0.8th power of the step.
    step = Math.min(mostStep, step * ((0.98 * mostShown) / shown) ** 1.25);
  }
  if (!best) return { fallback: `came back at only ${failure}, so it stays as it is`, gpuBytes };
  if (best.bytes.length >= job.bytes.length) return { reason: 'would be no smaller as a sky', gpuBytes };
  const reason = Math.max(sky.width, sky.height) > maxTexture && 'is a sky, and so is not scaled down';
  return {
    bytes: best.bytes,
    extension: SKY_EXTENSION,
    errors: [best.error],
    gpuBytes,
    ...(reason && { reason }),
  };
}

/** With the library's own reader, so that the texels are those that a folder gives. */
async function readSky({ bytes, extension }: ImageJob): Promise<{ texture: DataTexture; sky: Sky }> {
  const { decodeImage } = await (extension === 'hdr'
    ? import('../../../lib/kinds/texture/hdr.js')
    : import('../../../lib/kinds/texture/exr.js'));
  const scope = { bytes: async () => bytes, limits: DEFAULT_LIMITS };
  const texture = (await decodeImage(scope, true)) as DataTexture;
  const { width, height, data } = texture.image;
  return { texture, sky: { width, height, data: data as Uint16Array, flipY: texture.flipY } };
}

function whyData(
  { uses, isCubeFace, isInExactSlot }: ImageJob,
  { width, height, data }: Sky,
): string | undefined {
  if (isInExactSlot || uses.some(({ role, nearest }) => role !== 'color' || nearest))
    return 'it is used as such';
  let [positive, negative, isGrey] = [0, 0, true];
  for (let at = 0; at < data.length; at += 4) {
    if (data[at + 3] !== HALF_ONE) return 'it has alpha';
    isGrey &&= data[at] === data[at + 1] && data[at] === data[at + 2];
    for (let channel = 0; channel < 3; channel++) {
      const value = HALVES[data[at + channel]];
      if (value < 0) negative -= value;
      else positive += value;
    }
  }
  if (Number.isNaN(positive)) return 'it has values that are not finite';
  if (negative > MOST_NEGATIVE * positive) return 'it has negative values';
  if (uses.length > 0) return undefined;
  const advice = 'If it is light, set its role to color';
  if (isGrey) return `it is grey, as a height map is. ${advice}`;
  return width === 2 * height || isCubeFace ? undefined : `it is no panorama or cube face. ${advice}`;
}

/** The geometric mean of the texels that are not black, and the light above which they are stored exactly. */
function levelsOf({ data }: Sky): { typical: number; ceiling: number } {
  const counts = new Uint32Array(HALF_MOST + 1);
  const bitsAt = (at: number): number => (data[at] > HALF_MOST ? 0 : data[at]);
  for (let at = 0; at < data.length; at += 4) counts[Math.max(bitsAt(at), bitsAt(at + 1), bitsAt(at + 2))]++;
  let [lit, sum, stops, ceiling] = [0, 0, 0, 0];
  for (let bits = HALF_MOST; bits > 0; bits--) {
    if (lit <= (SUN.mostShare * data.length) / 4) ceiling = HALVES[bits];
    lit += counts[bits];
    sum += counts[bits] * HALVES[bits];
    stops += counts[bits] * Math.log2(HALVES[bits]);
  }
  if (lit === 0) return { typical: MIDDLE_GREY, ceiling };
  return { typical: 2 ** (stops / lit), ceiling: Math.max(ceiling, (SUN.overMean * sum) / lit) };
}

/** Red, green and blue, summed as they lie and then by solid angle in a panorama. By default, over all texels. */
function lightOf({ width, height, data }: Sky, texels?: readonly number[]): number[] {
  const weights = Array.from({ length: height }, (_, row) => Math.sin((Math.PI * (row + 0.5)) / height));
  const sums = new Float64Array(6);
  for (let at = 0, count = texels?.length ?? width * height; at < count; at++) {
    const texel = texels ? texels[at] : at;
    const weight = weights[Math.floor(texel / width)];
    for (let channel = 0; channel < 3; channel++) {
      const light = Math.max(0, HALVES[data[4 * texel + channel]]);
      sums[channel] += light;
      sums[3 + channel] += weight * light;
    }
  }
  return [...sums];
}

/** After Narkowicz's fit of the ACES curve, which is steeper than Reinhard's or AgX, and then sRGB. */
function shownError({ data }: Sky, copy: Sky, exposure: number): number {
  const shown = HALVES.map((light) => {
    const x = Math.max(0, light * exposure);
    const mapped = Math.min(1, (x * (2.51 * x + 0.03)) / (x * (2.43 * x + 0.59) + 0.14));
    return 255 * (mapped < 0.0031308 ? 12.92 * mapped : 1.055 * mapped ** (1 / 2.4) - 0.055);
  });
  let sum = 0;
  for (let at = 0; at < data.length; at++) sum += (shown[data[at]] - shown[copy.data[at]]) ** 2;
  return Math.sqrt(sum / (0.75 * data.length));
}
