import { LinearFilter, LinearMipmapLinearFilter, type CompressedTexture, type Texture } from 'three';
import { BundleError, badFile, messageOf, ignore } from '../../base/error.js';
import { checkImageSize } from '../../formats/image-header.js';
import { readKtx2Header, type Ktx2Header } from '../../formats/ktx2-header.js';
import { checkKtx2Format } from '../revisions/ktx2-formats.js';
import type { Scope } from '../scope/scope.js';
import { loaderFor, transcoder, turnableLoader } from './ktx2-loaders.js';
import { fillsBlocks, spreadOneChannel, turnLevelsOver, warnOfCubeFlip } from './levels.js';

export async function decodeImage(scope: Scope, flipY: boolean): Promise<Texture> {
  const isReencoded = scope.entry?.reencodedAs !== undefined;
  // A pack's own KTX2 images are Basis Universal, so the transcoder downloads beside them.
  if (isReencoded) transcoder(scope).catch(ignore);
  const bytes = await scope.bytes();
  const header = readKtx2Header(bytes);
  checkImageSize(header, scope.limits);
  checkKtx2Format(header.vkFormat);
  if (header.isCutOff) throw badFile('is a KTX2 image that is cut off. Export or upload it again.');

  const loader = await loaderFor(header, scope);
  const isCube = header.faces === 6;
  const mustTurn = flipY === header.startsAtTop && !isCube;
  const parser = mustTurn && takesTurnableBlocks(header, isReencoded) ? await turnableLoader(loader) : loader;
  const texture = await new Promise<CompressedTexture>((resolve, reject) =>
    parser.parse(bytes.slice().buffer, resolve, reject),
  ).catch((cause: unknown) => {
    // KTX2Loader trips over its own worker's report of a failure, with a TypeError that tells nothing.
    const reason = cause instanceof TypeError ? '' : ` (${messageOf(cause)})`;
    throw badFile(`is a KTX2 image that could not be decoded${reason}. Export it again.`, { cause });
  });
  if (!texture.isCompressedTexture) {
    if (header.faces > 1 || header.layers > 1)
      throw new BundleError(
        'UNSUPPORTED',
        'is an uncompressed KTX2 cube or array. Compress it, or use one image for each face.',
      );
    // KTX2Loader leaves uncompressed pixels unfiltered, unlike every other image.
    texture.magFilter = LinearFilter;
    texture.minFilter =
      texture.generateMipmaps || texture.mipmaps.length > 1 ? LinearMipmapLinearFilter : LinearFilter;
  }
  if (!isCube) spreadOneChannel(texture);
  else if (!flipY) warnOfCubeFlip(scope);
  if (mustTurn) turnLevelsOver(texture);
  return texture;
}

/** UASTC that is not colour, such as a normal map, would lose too much in the formats that can be turned. */
function takesTurnableBlocks(
  { isBasis, isEtc1s, isSrgb, height, levels }: Ktx2Header,
  isReencoded = false,
): boolean {
  const heights = Array.from({ length: Math.min(levels, 32) }, (_, level) => height >> level);
  return isBasis && (isEtc1s || isSrgb || isReencoded) && heights.every(fillsBlocks);
}
