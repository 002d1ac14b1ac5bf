import {
  DataTexture,
  LinearFilter,
  LinearMipmapLinearFilter,
  LinearSRGBColorSpace,
  SRGBColorSpace,
  UnsignedByteType,
  type PixelFormat,
  type TextureDataType,
} from 'three';
import { badFile, messageOf } from '../../base/error.js';
import { bufferOf, describeContent, type Bytes } from '../../formats/text.js';

/** What three's loaders of uncompressed images give. */
interface Pixels {
  data: ArrayBufferView | null;
  width: number;
  height: number;
  format?: PixelFormat;
  type?: TextureDataType;
  /** The first row is the top one. */
  flipY?: boolean;
}

export function pixelTexture(
  formatName: string,
  bytes: Bytes,
  flipY: boolean,
  parse: (buffer: ArrayBuffer) => object,
): DataTexture {
  let pixels: Pixels;
  try {
    pixels = parse(bufferOf(bytes)) as Pixels;
  } catch (cause) {
    throw badFile(`is not a sound ${formatName} image (${messageOf(cause)}). ${describeContent(bytes)}`, {
      cause,
    });
  }
  const texture = new DataTexture(
    pixels.data as Uint8Array,
    pixels.width,
    pixels.height,
    pixels.format,
    pixels.type,
  );
  const isBytes = texture.type === UnsignedByteType;
  return Object.assign(texture, {
    colorSpace: isBytes ? SRGBColorSpace : LinearSRGBColorSpace,
    flipY: Boolean(pixels.flipY) === flipY,
    generateMipmaps: isBytes,
    magFilter: LinearFilter,
    minFilter: isBytes ? LinearMipmapLinearFilter : LinearFilter,
    needsUpdate: true,
  });
}
