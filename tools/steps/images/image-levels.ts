import { imageGpuBytes } from '../../../lib/formats/gpu-bytes.js';
import { readImageSize, type ImageSize } from '../../../lib/formats/image-header.js';
import { readKtx2Header } from '../../../lib/formats/ktx2-header.js';
import { reencodedType } from '../../../lib/formats/pack/entries.js';
import type { CoarserLevel, Levels, NoLevels } from '../../../lib/formats/pack/levels.js';
import type { ImageFile, ImageJob, ImageUse } from './image-job.js';
import { encodeCopy, filterFor, isFlatArt } from './optimize-image.js';
import { resize, sizeWithin, type Raster } from './raster.js';
import { readSource } from './read-source.js';

/** The longest side of the coarsest level. A palette needs more, or its colours would run together. */
const COARSEST_SIDE = { usual: 64, flat: 256 };

/** The coarsest level is mostly seen for a moment, and all of them come before the first picture. */
const COARSEST_TOLERANCE = 3;

/** Up to this side, AVIF's longer header costs more than its better coding saves. */
const MOST_WEBP_SIDE = 64;

export interface ImageLevelsJob {
  job: ImageJob;
  /** The file that the pack stores for it. */
  full: ImageFile;
}

/** Smaller copies of an image, each with half the sides of the next, as in the mipmaps that a GPU would make. */
export async function imageLevels({ job, full }: ImageLevelsJob): Promise<Levels | NoLevels> {
  const isKtx2 = full.extension === 'ktx2';
  const source = await readSource(job);
  if (!('raster' in source)) return { reason: source.reason ?? 'is in a format that is kept as it is' };
  const size = (isKtx2 ? readKtx2Header(full.bytes) : readImageSize(full.bytes)) ?? source.raster;
  const isFlat = isFlatArt(source.raster);
  const least = isFlat ? COARSEST_SIDE.flat : COARSEST_SIDE.usual;
  if (Math.max(size.width, size.height) <= 2 * least) return {};
  const reason = whyWhole(job);
  if (reason) return { reason };

  const filter = filterFor(job.uses);
  const coarser: CoarserLevel[] = [];
  let { raster } = source;
  for (let side = Math.max(size.width, size.height); side > least;) {
    side = Math.ceil(side / 2);
    const isCoarsest = side <= least;
    raster = resize(raster, sizeWithin(size, side, isKtx2 ? 4 : 1), filter);
    const lossy = side <= MOST_WEBP_SIDE ? 'webp' : 'avif';
    const asked = job.textures === 'avif' || job.textures === 'ktx2' ? lossy : job.textures;
    const { bytes, extension } = await encodeCopy(
      {
        ...job,
        textures: isKtx2 && !isCoarsest ? 'ktx2' : asked,
        tolerance: (job.tolerance ?? 1) * (isCoarsest ? COARSEST_TOLERANCE : 1),
      },
      source,
      withCoverageOf(source.raster, raster, job.uses),
      isFlat,
    );
    coarser.unshift({
      type: reencodedType(extension),
      content: bytes,
      ...measuresOf(raster, extension === 'ktx2'),
    });
  }
  return { coarser, ...measuresOf(size, isKtx2) };
}

const measuresOf = (size: ImageSize, isKtx2: boolean): Pick<Levels, 'error' | 'gpuBytes'> => ({
  error: 1 / Math.sqrt(size.width * size.height),
  gpuBytes: imageGpuBytes(size, isKtx2),
});

function whyWhole({ uses, isCubeFace }: ImageJob): string | undefined {
  if (isCubeFace) return 'is a face of a cube';
  if (uses.length === 0)
    return 'has a use that no material shows. If it has none but in materials, give it a role';
  if (uses.some((use) => use.nearest)) return 'is drawn with nearest filtering';
  if (uses.some((use) => use.onCanvas)) return 'has its glossiness turned into roughness as it loads';
  return undefined;
}

/** Averaging thins out leaves and fences. The copy's alpha is scaled, so that as much of it passes the test as of the source. */
function withCoverageOf(source: Raster, copy: Raster, uses: readonly ImageUse[]): Raster {
  const { cutoff, channels = '' } = uses.find((use) => use.cutoff) ?? {};
  if (!cutoff) return copy;
  const channel = 'rgba'.indexOf(channels.slice(-1));
  /** For each value, the share of the texels that reach it. */
  const sharesOf = ({ data }: Raster): Float64Array => {
    const shares = new Float64Array(257);
    for (let at = channel; at < data.length; at += 4) shares[data[at]] += 4 / data.length;
    for (let value = 255; value >= 0; value--) shares[value] += shares[value + 1];
    return shares;
  };
  const passing = Math.ceil(255 * cutoff);
  const [wanted, shares] = [sharesOf(source)[passing], sharesOf(copy)];
  let best = passing;
  for (let value = 1; value < 256; value++)
    if (Math.abs(shares[value] - wanted) < Math.abs(shares[best] - wanted) - 1e-9) best = value;
  const data = copy.data.slice();
  for (let at = channel; at < data.length; at += 4)
    data[at] = Math.min(255, Math.floor((data[at] * passing) / best));
  return { ...copy, data };
}
