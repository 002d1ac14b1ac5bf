import {
  ClampToEdgeWrapping,
  LinearFilter,
  LinearMipmapNearestFilter,
  MirroredRepeatWrapping,
  NearestFilter,
  NearestMipmapLinearFilter,
  NearestMipmapNearestFilter,
  type Texture,
} from 'three';
import type { GLTFParser } from 'three/addons/loaders/GLTFLoader.js';
import { parseDataUrl } from '../../../formats/data-url.js';
import { gltfFiles, gltfPath } from '../../../formats/gltf.js';
import { isObject, objectsIn, type JsonObject } from '../../../formats/json.js';
import type { Bytes } from '../../../formats/text.js';
import { extensionOf, withoutQuery } from '../../../names/paths.js';
import type { SceneScope, Embedded } from '../../scope/scope.js';
import { imageExtension } from '../../texture/image-formats.js';
import type { GltfDocument, GltfImage, TextureInfo } from './gltf-document.js';

/** WebGL's numbers, which glTF uses, as three's. Those of a plain `texture!` are left out. */
const SAMPLING: Record<number, number | undefined> = {
  9728: NearestFilter,
  9729: LinearFilter,
  9984: NearestMipmapNearestFilter,
  9985: LinearMipmapNearestFilter,
  9986: NearestMipmapLinearFilter,
  33071: ClampToEdgeWrapping,
  33648: MirroredRepeatWrapping,
};

const MIME_TYPES: Record<string, string | undefined> = {
  jpg: 'image/jpeg',
  jpeg: 'image/jpeg',
  webp: 'image/webp',
  ktx2: 'image/ktx2',
};

type GltfTexture = NonNullable<GltfDocument['textures']>[number];

function imageIndexOf({ source, extensions }: GltfTexture): number {
  const better =
    extensions?.KHR_texture_basisu ?? extensions?.EXT_texture_webp ?? extensions?.EXT_texture_avif;
  return better?.source ?? source ?? extensions?.MSFT_texture_dds?.source ?? -1;
}

/** The image files that no texture is made from, such as the PNG that stands in for a WebP in other readers. */
export function spareImages(json: JsonObject): string[] {
  if (!Array.isArray(json.textures)) return [];
  const images = objectsIn(json.images, 'images');
  const used = json.textures.filter(isObject).flatMap((texture) => images[imageIndexOf(texture)] ?? []);
  const read = new Set(gltfFiles({ images: used }, 'images'));
  return gltfFiles(json, 'images').filter((path) => !read.has(path));
}

/** The model's own texture for a slot, with the name and `userData` that GLTFLoader would give it. */
export async function gltfTexture(
  parser: GLTFParser,
  scope: SceneScope,
  document: GltfDocument,
  slot: string,
  info: TextureInfo,
): Promise<Texture | null> {
  const texture = document.textures?.[info.index] ?? {};
  const { sampler = -1, name, extras } = texture;
  const image = document.images?.[imageIndexOf(texture)];
  if (image?.uri === undefined && image?.bufferView === undefined) {
    scope.warn(
      'LEFT_OUT',
      `has no ${slot}, because its texture ${info.index} has no image. Export it again.`,
    );
    return null;
  }
  const file = await imageFile(parser, image);
  const isEmbedded = typeof file !== 'string';
  const sampling = Object.entries(document.samplers?.[sampler] ?? {}).map(([key, value]) => [
    key,
    SAMPLING[value],
  ]);
  // GLTFExporter writes an image back in the format that `mimeType` names.
  const mimeType = MIME_TYPES[isEmbedded ? file.extension : extensionOf(withoutQuery(file))] ?? 'image/png';
  return scope.texture(slot, file, {
    ...Object.fromEntries(sampling),
    ...placement(info),
    flipY: false,
    name: name || image.name || (isEmbedded ? '' : image.uri),
    userData: {
      ...(isObject(image.extras) ? image.extras : {}),
      ...(isObject(extras) ? extras : {}),
      mimeType,
    },
    glossiness: info.glossiness,
  });
}

async function imageFile(parser: GLTFParser, image: GltfImage): Promise<string | Embedded> {
  if (image.uri !== undefined) {
    const inline = parseDataUrl(image.uri);
    return inline ? embedded(inline.bytes) : gltfPath(image.uri);
  }
  return embedded(
    new Uint8Array((await parser.getDependency('bufferView', image.bufferView as number)) as ArrayBuffer),
  );
}

/** Exporters often give no MIME type, or that of any binary file. */
const embedded = (bytes: Bytes): Embedded => ({ bytes, extension: imageExtension(bytes) ?? 'png' });

function placement({ texCoord, extensions }: TextureInfo): JsonObject {
  const {
    offset = [0, 0],
    scale = [1, 1],
    rotation = 0,
    texCoord: channel = texCoord,
  } = extensions?.KHR_texture_transform ?? {};
  // glTF scales before it rotates and three after, which differs only when the two scales do.
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  const matrix = [scale[0] * cos, -scale[0] * sin, 0, scale[1] * sin, scale[1] * cos, 0, ...offset, 1];
  return {
    channel,
    offset,
    repeat: scale,
    rotation,
    ...(rotation !== 0 && scale[0] !== scale[1] && { matrix }),
  };
}
