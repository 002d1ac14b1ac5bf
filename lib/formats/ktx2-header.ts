import { badFile } from '../base/error.js';
import { ascii, describeContent, viewOf } from './text.js';

export interface Ktx2Header {
  /** Vulkan's number for the pixel format. */
  vkFormat: number;
  width: number;
  height: number;
  levels: number;
  layers: number;
  faces: number;
  /** ETC1S or UASTC, which have no Vulkan number, and are transcoded for the GPU. */
  isBasis: boolean;
  /** UASTC HDR, which passes as an ASTC format of a Vulkan extension. */
  isBasisHdr: boolean;
  isEtc1s: boolean;
  isZstandard: boolean;
  isSrgb: boolean;
  startsAtTop: boolean;
  isCutOff: boolean;
}

/** The header, and the first entry of the list of levels. */
const LEAST_BYTES = 104;
const [BASIS_LZ, ZSTANDARD] = [1, 2];
const SRGB_TRANSFER = 2;

export function readKtx2Header(bytes: Uint8Array): Ktx2Header {
  if (ascii(bytes, 0, 7) !== '\xabKTX 20' || bytes.length < LEAST_BYTES)
    throw badFile(`is not a KTX2 image. ${describeContent(bytes)}`);
  const word = (at: number): number => viewOf(bytes).getUint32(at, true);
  const [vkFormat, width, height, layers, faces, levels, scheme] = [12, 20, 24, 32, 36, 40, 44].map(word);
  const [descriptorStart, keysStart, keysLength] = [48, 56, 60].map(word);
  // The largest level is listed first and stored last.
  const [largestStart, largestLength] = [80, 88].map(word);
  return {
    vkFormat,
    width,
    height,
    levels: levels || 1,
    layers,
    faces,
    isBasis: vkFormat === 0,
    isBasisHdr: vkFormat > 1000,
    isEtc1s: scheme === BASIS_LZ,
    isZstandard: scheme === ZSTANDARD,
    isSrgb: bytes[descriptorStart + 14] === SRGB_TRANSFER,
    startsAtTop: !/KTXorientation\0.u/.test(ascii(bytes, keysStart, Math.min(keysLength, 4096))),
    isCutOff: largestStart + largestLength > bytes.length,
  };
}
