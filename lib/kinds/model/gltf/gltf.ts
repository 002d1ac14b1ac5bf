import type { Mesh, Object3D, Texture } from 'three';
import { GLTFLoader, type GLTFParser } from 'three/addons/loaders/GLTFLoader.js';
import { badFile } from '../../../base/error.js';
import { lazy } from '../../../base/lazy.js';
import { paced } from '../../../base/pacing.js';
import { gltfFiles, gltfPath, readGltf } from '../../../formats/gltf.js';
import type { JsonObject } from '../../../formats/json.js';
import { checkIndices } from '../../../formats/model-data.js';
import { bufferOf, type Bytes } from '../../../formats/text.js';
import type { SceneReader, SceneScope } from '../../scope/scope.js';
import { adopt } from '../from-object.js';
import { dropUnsoundVertices } from '../unsound-vertices.js';
import { convertGlossiness, loadVariants, warnOfOmissions } from './extensions.js';
import { tidyGltf, type GltfDocument, type TextureInfo } from './gltf-document.js';
import { gltfTexture, spareImages } from './textures.js';

declare module 'three/addons/loaders/GLTFLoader.js' {
  interface GLTFLoader {
    /** It also takes a document that is parsed already. */
    parseAsync(document: GltfDocument, path: string): Promise<GLTF>;
  }
}

const draco = lazy(() => import('./draco.js'));
const meshopt = lazy(() => import('./meshopt.js'));

export const reader: SceneReader = {
  readScene,
  isCompressed: async (bytes, limits) =>
    /draco|meshopt/.test(String((await readGltf(bytes, limits)).json.extensionsUsed)),
  async mentions(bytes, limits) {
    const { json } = await readGltf(bytes, limits);
    return {
      paths: [...gltfFiles(json, 'buffers'), ...gltfFiles(json, 'images')],
      spares: spareImages(json),
    };
  },
};

async function readScene(bytes: Bytes, scope: SceneScope): Promise<Object3D> {
  const { json, body } = await readGltf(bytes, scope.limits, scope.warn);
  const document = tidyGltf(json, scope.limits);
  convertGlossiness(document, scope.warn);
  warnOfOmissions(document, scope.warn);
  const uses = (name: string): boolean =>
    document.extensionsUsed?.some((used) => used.includes(name)) ?? false;
  const loader = new GLTFLoader().register((parser) => connect(parser, scope, document, body));
  if (uses('draco')) loader.setDRACOLoader(await (await draco()).dracoLoader(scope));
  if (uses('meshopt')) loader.setMeshoptDecoder(await (await meshopt()).meshoptDecoder());
  const { scene, animations, parser } = await paced(() => loader.parseAsync(document, ''));
  if (!scene) throw badFile('has a default scene that is not among its scenes.');
  scene.animations = animations;
  if (json.extras !== undefined) scene.userData.gltfExtras = json.extras;
  scene.traverse((object) => {
    const { geometry } = object as Partial<Mesh>;
    if (object.userData.gltfExtensions?.KHR_node_visibility?.visible === false) object.visible = false;
    if (!geometry?.attributes.position) return;
    if (geometry.index) checkIndices(geometry.index.array, geometry.attributes.position.count);
    dropUnsoundVertices(object as Mesh, scope.warn);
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
    const isUnused = slot === 'metalnessMap' && info.glossiness !== undefined;
    const texture = isUnused ? null : await gltfTexture(parser, scope, document, slot, info);
    if (texture) parameters[slot] = texture;
    return texture;
  };
  parser.assignTexture = assignTexture;
  buildMeshesInOrder(parser, document);
  return { name: 'three-bundles' };
}

/** GLTFLoader numbers equal names in the order in which meshes are finished, which would depend on the network. */
function buildMeshesInOrder(parser: GLTFParser, { meshes = [] }: GltfDocument): void {
  const loadMesh = parser.loadMesh.bind(parser);
  let last: Promise<unknown> = Promise.resolve();
  parser.loadMesh = (index) => {
    const { primitives } = meshes[index];
    const materials = primitives.map(
      ({ material }) => material === undefined || parser.getDependency('material', material),
    );
    const mesh = Promise.all([last, parser.loadGeometries(primitives), ...materials]).then(() =>
      loadMesh(index),
    );
    last = mesh;
    return mesh;
  };
}
