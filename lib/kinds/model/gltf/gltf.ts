import {
  ClampToEdgeWrapping,
  LinearFilter,
  LinearMipmapNearestFilter,
  MirroredRepeatWrapping,
  NearestFilter,
  NearestMipmapLinearFilter,
  NearestMipmapNearestFilter,
  type Mesh,
  type Object3D,
  type Texture,
} from 'three';
import { GLTFLoader, type GLTFParser } from 'three/addons/loaders/GLTFLoader.js';
import { badFile } from '../../../base/error.js';
import { lazy } from '../../../base/lazy.js';
import { paced } from '../../../base/pacing.js';
import { parseDataUrl } from '../../../formats/data-url.js';
import { gltfFiles, gltfPath, readGltf } from '../../../formats/gltf.js';
import type { JsonObject } from '../../../formats/json.js';
import { checkIndices } from '../../../formats/model-data.js';
import { bufferOf, type Bytes } from '../../../formats/text.js';
import type { SceneReader, SceneScope } from '../../scope/scene-scope.js';
import type { Embedded } from '../../scope/scope.js';
import { imageExtension } from '../../texture/image-formats.js';
import { adopt } from '../from-object.js';
import { tidyGltf, type GltfDocument, type TextureInfo } from './gltf-document.js';
import { loadVariants } from './variants.js';

const draco = lazy(() => import('./draco.js'));
const meshopt = lazy(() => import('./meshopt.js'));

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

export const reader: SceneReader = {
  readScene,
  isCompressed: async (bytes, limits) =>
    /draco|meshopt/.test(String((await readGltf(bytes, limits)).json.extensionsUsed)),
  async mentions(bytes, limits) {
    const { json } = await readGltf(bytes, limits);
    return { paths: [...gltfFiles(json, 'buffers'), ...gltfFiles(json, 'images')] };
  },
};

async function readScene(bytes: Bytes, scope: SceneScope): Promise<Object3D> {
  const { json, body } = await readGltf(bytes, scope.limits);
  const document = tidyGltf(json, scope.limits);
  const uses = (name: string): boolean =>
    document.extensionsUsed?.some((used) => used.includes(name)) ?? false;
  const loader = new GLTFLoader().register((parser) => connect(parser, scope, document, body));
  if (uses('draco')) loader.setDRACOLoader(await (await draco()).dracoLoader(scope));
  if (uses('meshopt')) loader.setMeshoptDecoder(await (await meshopt()).meshoptDecoder());
  const { scene, animations, parser } = await paced(() => loader.parseAsync(document as never, ''));
  if (!scene) throw badFile('has a default scene that is not among its scenes.');
  scene.animations = animations;
  scene.traverse((object) => {
    const { geometry } = object as Partial<Mesh>;
    if (geometry?.index && geometry.attributes.position)
      checkIndices(geometry.index.array, geometry.attributes.position.count);
  });
  await loadVariants(scene, parser, document);
  adopt(scope, scene);
  return scene;
}

/** Routes the parser's two kinds of request through the library. Every material extension calls `assignTexture`. */
function connect(
  parser: GLTFParser,
  scope: SceneScope,
  document: GltfDocument,
  body?: Bytes,
): { name: string } {
  parser.loadBuffer = async (index) => {
    const { uri, byteLength } = document.buffers?.[index] ?? { byteLength: Infinity };
    const bytes = uri === undefined ? body : await scope.read(gltfPath(uri));
    if (!bytes || bytes.length < byteLength) {
      throw badFile(
        `needs ${byteLength} bytes in its buffer ${uri?.slice(0, 80) ?? index}, which has ${bytes?.length ?? 0}. Export or upload both again.`,
      );
    }
    return bufferOf(bytes);
  };
  const assignTexture = async (
    parameters: JsonObject,
    slot: string,
    info: TextureInfo,
  ): Promise<Texture | null> => {
    const { source, sampler = -1, extensions = {} } = document.textures?.[info.index] ?? {};
    const better =
      extensions.KHR_texture_basisu ?? extensions.EXT_texture_webp ?? extensions.EXT_texture_avif;
    const file = await imageFile(
      parser,
      document.images?.[better?.source ?? source ?? extensions.MSFT_texture_dds?.source ?? -1],
    );
    const sampling = Object.entries(document.samplers?.[sampler] ?? {}).map(([key, value]) => [
      key,
      SAMPLING[value],
    ]);
    const texture = await scope.texture(slot, file, {
      ...Object.fromEntries(sampling),
      ...placement(info),
      flipY: false,
    });
    if (texture) parameters[slot] = texture;
    return texture;
  };
  parser.assignTexture = assignTexture as never;
  return { name: 'three-bundles' };
}

async function imageFile(
  parser: GLTFParser,
  image?: NonNullable<GltfDocument['images']>[number],
): Promise<string | Embedded> {
  if (image?.uri !== undefined) {
    const inline = parseDataUrl(image.uri);
    return inline ? embedded(inline.bytes) : gltfPath(image.uri);
  }
  if (image?.bufferView === undefined) throw badFile('has a texture with no image. Export it again.');
  return embedded(
    new Uint8Array((await parser.getDependency('bufferView', image.bufferView)) as ArrayBuffer),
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
