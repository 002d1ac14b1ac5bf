import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import { read, write, type KTX2Container } from 'ktx-parse';
import { NodeBasisEncoder } from 'ktx2-encoder';
import type { ImageSize } from '../../../lib/formats/image-header.js';
import { decodeText } from '../../../lib/formats/text.js';
import { readDecoder } from '../../system/package.js';
import type { ImageFile } from './image-job.js';
import { isOpaque, resize, type Raster } from './raster.js';

/** What we call of Basis Universal's encoder. ktx2-encoder's own wrapper cannot set how mipmaps are made. */
interface Encoder {
  BasisEncoder: new () => Record<`set${string}`, (...values: unknown[]) => void> & {
    encode(output: Uint8Array): number;
    delete(): void;
  };
}

interface Transcoder {
  initializeBasis(): void;
  KTX2File: new (bytes: Uint8Array) => {
    getLevels(): number;
    getImageLevelInfo(level: number, layer: number, face: number): { origWidth: number; origHeight: number };
    startTranscoding(): number;
    transcodeImage(output: Uint8Array, ...settings: number[]): number;
    close(): void;
    delete(): void;
  };
}

export interface Ktx2Options {
  mode: 'etc1s' | 'uastc';
  /** How much of UASTC's quality is traded for better compression. 0 is none. */
  lambda?: number;
  /** UASTC tries more of its modes for each block, which takes several times as long. */
  isThorough?: boolean;
  srgb: boolean;
  /** Whether the raster's first row is the image's bottom one. */
  flipY: boolean;
}

/** The encoder refuses more at once, for the sake of WebAssembly's memory. */
const MOST_TEXELS = 12 * 2 ** 20;

const RAW_PIXELS = 0;
const BOX_FILTER = 0;
const RGBA32 = 13;

const loader = new NodeBasisEncoder();
let transcoder: Promise<Transcoder> | undefined;

export const fitsEncoder = ({ width, height }: ImageSize, mostTexels = MOST_TEXELS): boolean =>
  width * height <= mostTexels;

/** A KTX2 file with the mipmaps that a GPU would make. One of over `mostTexels` must be UASTC. */
export async function encodeKtx2(
  raster: Raster,
  options: Ktx2Options,
  mostTexels = MOST_TEXELS,
): Promise<ImageFile> {
  const settings = { ...options, hasAlpha: !isOpaque(raster), hasMipmaps: true };
  const container = await (fitsEncoder(raster, mostTexels)
    ? encodeWhole(raster, settings)
    : encodeInStrips(raster, settings, mostTexels));
  // Rows run rightwards, and follow each other up or down.
  container.keyValue.KTXorientation = options.flipY ? 'ru' : 'rd';
  return { bytes: new Uint8Array(write(container, { keepWriter: true })), extension: 'ktx2' };
}

type Settings = Ktx2Options & { hasAlpha: boolean; hasMipmaps: boolean };

/**
 * UASTC's blocks stand alone, and Zstandard frames that follow each other are read as one. So the largest level is
 * joined from strips, and the others are those of the image at half its size.
 */
async function encodeInStrips(
  raster: Raster,
  settings: Settings,
  mostTexels: number,
): Promise<KTX2Container> {
  const { width, height } = raster;
  const rows = 4 * Math.floor(mostTexels / width / 4);
  const strips = [];
  for (let top = 0; top < height; top += rows) {
    const data = raster.data.subarray(4 * width * top, 4 * width * (top + rows));
    const strip = { data, width, height: Math.min(rows, height - top) };
    strips.push(...(await encodeWhole(strip, { ...settings, hasMipmaps: false })).levels);
  }
  const largest = {
    levelData: new Uint8Array(Buffer.concat(strips.map(({ levelData }) => levelData))),
    uncompressedByteLength: strips.reduce((sum, strip) => sum + strip.uncompressedByteLength, 0),
  };
  const rest = await encodeWhole(
    resize(raster, { width: width >> 1, height: height >> 1 }, settings),
    settings,
  );
  const levels = [largest, ...rest.levels];
  return { ...rest, pixelWidth: width, pixelHeight: height, levels, levelCount: levels.length };
}

async function encodeWhole({ data, width, height }: Raster, settings: Settings): Promise<KTX2Container> {
  const { mode, lambda = 0, isThorough, srgb, hasAlpha, hasMipmaps } = settings;
  const encoder = new ((await loader.init()) as unknown as Encoder).BasisEncoder();
  try {
    encoder.setStatusOutput(false);
    encoder.setCreateKTX2File(true);
    encoder.setUASTC(mode === 'uastc');
    encoder.setPerceptual(srgb);
    encoder.setKTX2AndBasisSRGBTransferFunc(srgb);
    encoder.setForceAlpha(hasAlpha);
    encoder.setMipGen(hasMipmaps);
    encoder.setMipSRGB(srgb);
    // A box reads nothing past an edge, so it is right for every wrap mode.
    encoder.setMipFilter(BOX_FILTER);
    encoder.setMipWrapping(false);
    if (mode === 'uastc') {
      encoder.setKTX2UASTCSupercompression(true);
      encoder.setPackUASTCFlags(isThorough ? 2 : 1);
      encoder.setRDOUASTC(lambda > 0);
      encoder.setRDOUASTCQualityScalar(lambda);
      encoder.setRDOUASTCDictSize(1024);
    } else {
      encoder.setQualityLevel(255);
      encoder.setETC1SCompressionLevel(1);
    }
    encoder.setSliceSourceImage(0, data, width, height, RAW_PIXELS);
    const output = new Uint8Array(data.length + 2 ** 16);
    const length = encoder.encode(output);
    if (length === 0) throw new Error('the encoder gave nothing');
    return read(output.slice(0, length));
  } finally {
    encoder.delete();
  }
}

/** Every level of a file, from the largest, as the transcoder that the library ships reads it. */
export async function decodeKtx2({ bytes }: ImageFile): Promise<Raster[]> {
  const file = new (await (transcoder ??= startTranscoder())).KTX2File(bytes);
  try {
    if (!file.startTranscoding()) throw new Error('the transcoder cannot open it');
    return Array.from({ length: file.getLevels() }, (_, level) => {
      const { origWidth: width, origHeight: height } = file.getImageLevelInfo(level, 0, 0);
      const data = new Uint8Array(4 * width * height);
      if (!file.transcodeImage(data, level, 0, 0, RGBA32, 0, -1, -1))
        throw new Error(`the transcoder cannot read its level ${level}`);
      return { data, width, height };
    });
  } finally {
    file.close();
    file.delete();
  }
}

/** Its script is no module. Under Node, it expects the names that CommonJS gives. */
async function startTranscoder(): Promise<Transcoder> {
  const script = `${decodeText(readDecoder('basis_transcoder.js'))}\nreturn BASIS;`;
  const start = compileFunction(script, ['require', '__dirname'])(createRequire(import.meta.url), '') as (
    options: object,
  ) => Promise<Transcoder>;
  const started = await start({ wasmBinary: readDecoder('basis_transcoder.wasm') });
  started.initializeBasis();
  return started;
}
