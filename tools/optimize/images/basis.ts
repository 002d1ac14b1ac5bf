import { NodeBasisEncoder } from 'ktx2-encoder';
import type { Bytes } from '../../../lib/formats/text.js';
import type { Raster } from './raster.js';

/** What we call of Basis Universal. ktx2-encoder's own wrapper can neither decode nor set how mipmaps are made. */
interface Basis {
  BasisEncoder: new () => Record<`set${string}`, (...values: unknown[]) => void> & {
    encode(output: Uint8Array): number;
    delete(): void;
  };
  KTX2File: new (bytes: Uint8Array) => {
    startTranscoding(): number;
    transcodeImage(output: Uint8Array, ...settings: number[]): number;
    close(): void;
    delete(): void;
  };
}

export interface BasisOptions {
  mode: 'etc1s' | 'uastc';
  /** How much of UASTC's quality is traded for better compression. 0 is none. */
  lambda?: number;
  isColor: boolean;
  isNormal: boolean;
}

/** The encoder refuses more, for the sake of WebAssembly's memory. */
export const MOST_TEXELS = 12 * 2 ** 20;

const RAW_PIXELS = 0;
const RGBA32 = 13;

const loader = new NodeBasisEncoder();
const start = async (): Promise<Basis> => (await loader.init()) as unknown as Basis;

/** A KTX2 file with mipmaps. */
export async function encodeBasis({ data, width, height }: Raster, options: BasisOptions): Promise<Bytes> {
  const { mode, lambda = 0, isColor, isNormal } = options;
  const encoder = new (await start()).BasisEncoder();
  try {
    encoder.setStatusOutput(false);
    encoder.setCreateKTX2File(true);
    encoder.setUASTC(mode === 'uastc');
    encoder.setPerceptual(isColor);
    encoder.setKTX2AndBasisSRGBTransferFunc(isColor);
    encoder.setMipGen(true);
    encoder.setMipSRGB(isColor);
    encoder.setMipRenormalize(isNormal);
    if (mode === 'uastc') {
      encoder.setKTX2UASTCSupercompression(true);
      encoder.setPackUASTCFlags(1);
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
    if (length === 0) throw new Error('the KTX2 encoder failed');
    return output.slice(0, length);
  } finally {
    encoder.delete();
  }
}

/** The largest level of a file that was made from `like`. */
export async function decodeBasis(bytes: Uint8Array, like: Raster): Promise<Raster> {
  const file = new (await start()).KTX2File(bytes);
  try {
    const data = new Uint8Array(like.data.length);
    if (!file.startTranscoding() || !file.transcodeImage(data, 0, 0, 0, RGBA32, 0, -1, -1))
      throw new Error('the KTX2 encoder wrote a file that it cannot read');
    return { ...like, data };
  } finally {
    file.close();
    file.delete();
  }
}
