import { HalfFloatType, type Texture } from 'three';
import { inSlices } from '../../base/pacing.js';
import { checkImageSize } from '../../formats/image-header.js';
import { decodeSky } from '../../formats/sky/decode.js';
import { readHeader } from '../../formats/sky/layout.js';
import type { Scope } from '../scope/scope.js';
import { pixelTexture } from './pixels.js';

/** An HDR or EXR image from an optimised pack. */
export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  const bytes = await scope.bytes();
  checkImageSize(readHeader(bytes), scope.limits);
  const sky = await inSlices(decodeSky(bytes), scope.signal);
  return pixelTexture('sky', bytes, flipY, () => ({ ...sky, type: HalfFloatType }));
}
