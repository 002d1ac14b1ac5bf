// A source that is KTX2 already. It is never encoded again, which would add to its error.
import { read, write, type KTX2Container } from 'ktx-parse';
import { messageOf } from '../../../lib/base/error.js';
import { imageGpuBytes } from '../../../lib/formats/gpu-bytes.js';
import { readKtx2Header } from '../../../lib/formats/ktx2-header.js';
import type { Bytes } from '../../../lib/formats/text.js';
import type { ImageResult } from './image-job.js';

/** None, BasisLZ, Zstandard and zlib. Later schemes have tables of their own, which we cannot cut. */
const LAST_SCHEME = 3;

/** The file without those of its mipmaps that are longer than `maxTexture`. */
export function withinMaxTexture(bytes: Bytes, maxTexture: number): ImageResult {
  let container: KTX2Container;
  try {
    if (readKtx2Header(bytes).isCutOff) throw new Error('it is cut off');
    container = read(bytes);
  } catch (error) {
    return { reason: `could not be decoded (${messageOf(error)})`, gpuBytes: { before: 0, after: 0 } };
  }
  const before = gpuBytesOf(container);
  const kept = { gpuBytes: { before, after: before } };
  const longest = Math.max(container.pixelWidth, container.pixelHeight);
  let count = 0;
  while (longest >> count > maxTexture) count++;
  if (count === 0) return kept;
  const reason = whyUncut(container, count);
  if (reason) return { reason: `is not scaled down, because ${reason}`, ...kept };
  const cut = withoutLargest(container, count);
  return {
    bytes: new Uint8Array(write(cut, { keepWriter: true })),
    extension: 'ktx2',
    gpuBytes: { before, after: gpuBytesOf(cut) },
  };
}

function whyUncut(container: KTX2Container, count: number): string | undefined {
  const { pixelWidth, pixelHeight, pixelDepth, levels, supercompressionScheme } = container;
  if (pixelDepth > 0 || supercompressionScheme > LAST_SCHEME) return 'this kind of KTX2 cannot be cut';
  if (count >= levels.length) return 'it has no mipmap that is small enough';
  const [width, height] = [pixelWidth, pixelHeight].map((side) => Math.max(1, side >> count));
  const hasBlocks = container.dataFormatDescriptor[0].texelBlockDimension[0] > 0;
  // WebGL refuses most compressed images whose largest level is not of whole blocks.
  if (hasBlocks && (width % 4 || height % 4))
    return `its mipmap of ${width} × ${height} is not a multiple of 4`;
  return undefined;
}

function withoutLargest(container: KTX2Container, count: number): KTX2Container {
  const { pixelWidth, pixelHeight, levels, globalData } = container;
  return {
    ...container,
    pixelWidth: Math.max(1, pixelWidth >> count),
    pixelHeight: pixelHeight && Math.max(1, pixelHeight >> count),
    levelCount: levels.length - count,
    levels: levels.slice(count),
    // ETC1S lists each face and layer of each level, from the largest.
    globalData: globalData && {
      ...globalData,
      imageDescs: globalData.imageDescs.slice(count * imagesIn(container)),
    },
  };
}

const imagesIn = ({ faceCount, layerCount }: KTX2Container): number => faceCount * (layerCount || 1);

/** Only Basis Universal, which has no Vulkan format, is changed on its way to the GPU. */
function gpuBytesOf(container: KTX2Container): number {
  const { vkFormat, pixelWidth: width, pixelHeight: height, levels } = container;
  if (vkFormat !== 0) return levels.reduce((sum, level) => sum + level.uncompressedByteLength, 0);
  return imagesIn(container) * imageGpuBytes({ width, height }, true, levels.length);
}
