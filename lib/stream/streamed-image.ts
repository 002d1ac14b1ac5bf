import type { Texture } from 'three';
import { imageGpuBytes, textureGpuBytes } from '../formats/gpu-bytes.js';
import type { ImageSize } from '../formats/image-header.js';
import { reencodedType, type Level } from '../formats/pack/entries.js';
import type { Content } from '../formats/stored/decoders.js';
import { decodeBitmap } from '../kinds/texture/bitmap.js';
import type { DecodedImage } from '../kinds/texture/decoded-image.js';
import type { DecodeImage } from '../kinds/texture/texture.js';
import { LoadContext } from '../load/context.js';
import { Streamed, checkClaim } from './streamed.js';

const KTX2 = reencodedType('ktx2');

/** three uploads an image once for each combination of these that its textures have. */
const UPLOAD_SETTINGS = [
  'wrapS',
  'wrapT',
  'magFilter',
  'minFilter',
  'anisotropy',
  'generateMipmaps',
  'premultiplyAlpha',
  'flipY',
  'colorSpace',
] as const;

export const copiesOf = (image: DecodedImage): number =>
  new Set(image.liveTextures().map((texture) => UPLOAD_SETTINGS.map((key) => texture[key]).join())).size;

/** Decodes a level as if it were the file. */
async function decodeLevel(
  { loader, node, place, ref }: LoadContext,
  level: Level,
  { read }: Content,
  decode: (context: LoadContext) => Promise<Texture>,
): Promise<Texture> {
  const texture = await decode(new LoadContext(loader, node, { ...place, bytes: await read() }, ref));
  checkClaim(level, imageGpuBytes(texture.image as ImageSize, level.stored.type === KTX2));
  return texture;
}

/** It is never KTX2, so that the first picture waits for no transcoder. */
export async function coarsestImage(context: LoadContext, flipY: boolean): Promise<Texture> {
  const { loader, node, pack, entry } = context;
  const [level] = entry?.stored.levels as Level[];
  const piece = node.child();
  try {
    const content = await loader.files.open(piece, pack, level.stored);
    return await decodeLevel(context, level, content, (scope) => decodeBitmap(scope, flipY));
  } finally {
    node.release(piece);
  }
}

export class StreamedImage extends Streamed<Texture> {
  /** `decodeFull` reads the format of the full image. */
  constructor(
    context: LoadContext,
    levels: readonly Level[],
    private readonly image: DecodedImage,
    private readonly decodeFull: DecodeImage,
  ) {
    super(context, levels, image.template);
  }

  countCopies(): void {
    this.copies = Math.max(1, copiesOf(this.image));
  }

  protected async decode(content: Content, context: LoadContext, level: number): Promise<Texture> {
    const { levels, sizes } = this;
    const decode = content.type === levels.at(-1)?.stored.type ? this.decodeFull : decodeBitmap;
    const texture = await decodeLevel(context, levels[level], content, (scope) =>
      decode(scope, this.image.decodedFlipY),
    );
    if (content.type !== KTX2) return texture;
    // What KTX2 takes depends on the GPU: half of what is stated on some, and four times as much with no block format.
    const factor = textureGpuBytes(texture) / levels[level].gpuBytes;
    levels.forEach(({ stored, gpuBytes }, at) => {
      if (stored.type === KTX2) sizes[at] = Math.ceil(gpuBytes * factor);
    });
    return texture;
  }

  protected apply(texture: Texture): void {
    this.image.replace(texture);
  }
}
