import { BundleError, badFile, overLimit } from '../../../base/error.js';
import { checkNodeDepth, type Limits } from '../../../base/limits.js';
import type { JsonObject } from '../../../formats/json.js';

export interface TextureInfo {
  index: number;
  texCoord?: number;
  /** Ours: the image's alpha times this is a glossiness, to be turned into roughness. */
  glossiness?: number;
  extensions?: {
    KHR_texture_transform?: { offset?: number[]; scale?: number[]; rotation?: number; texCoord?: number };
  };
}

export interface GltfImage {
  name?: string;
  uri?: string;
  bufferView?: number;
  extras?: unknown;
}

interface Primitive {
  attributes: JsonObject;
  indices?: number;
  material?: number;
  extensions?: { KHR_draco_mesh_compression?: { attributes: JsonObject } };
}

/** The parts of a glTF document that we read ourselves. A wrong shape throws, and is reported as a bad file. */
export interface GltfDocument {
  extensions?: { KHR_materials_variants?: { variants?: { name?: string }[] } };
  extensionsUsed?: string[];
  extensionsRequired?: string[];
  scenes?: { nodes?: number[] }[];
  nodes?: { children?: number[]; mesh?: number; skin?: number }[];
  accessors?: { count: number; bufferView?: number; type: string }[];
  buffers?: { uri?: string; byteLength: number }[];
  images?: GltfImage[];
  samplers?: { magFilter?: number; minFilter?: number; wrapS?: number; wrapT?: number }[];
  textures?: {
    name?: string;
    extras?: unknown;
    source?: number;
    sampler?: number;
    extensions?: Record<string, { source?: number } | undefined>;
  }[];
  meshes?: { primitives: Primitive[] }[];
  materials?: {
    name?: string;
    pbrMetallicRoughness?: JsonObject;
    normalTexture?: TextureInfo;
    extensions?: Record<string, JsonObject | undefined>;
  }[];
}

/** Without any other extension that a file requires, its geometry would be wrong or missing. */
const READABLE =
  /^(KHR_(materials_\w+|lights_punctual|node_visibility|mesh_quantization|draco_mesh_compression|texture_(transform|basisu))|(KHR|EXT)_meshopt_compression|EXT_(materials_bump|mesh_gpu_instancing|texture_(webp|avif))|MSFT_texture_dds)$/;

/** Refuses what GLTFLoader would misread or never finish, and rewrites what it has stopped reading. */
export function tidyGltf(json: JsonObject, limits: Limits): GltfDocument {
  const document = json as GltfDocument;
  const unknown = document.extensionsRequired?.find((name) => !READABLE.test(name));
  if (unknown)
    throw new BundleError(
      'UNSUPPORTED',
      `requires the glTF extension ${unknown}, which is not read. Export it without.`,
    );
  const values =
    document.accessors?.reduce((sum, { count, type }) => sum + count * (Number(type.slice(3)) || 1), 0) ?? 0;
  if (values > limits.unpackedBytes / 4)
    throw overLimit(`holds ${values} values`, 'unpackedBytes', limits.unpackedBytes);

  checkLinks(json, document);
  const roots = rootsOf(document.nodes ?? []);
  checkNodeDepth(roots, (node) => document.nodes?.[node].children ?? [], limits);
  if (!document.scenes?.length) document.scenes = [{ nodes: roots }];
  dropPartialTangents(document);
  return document;
}

/**
 * One mesh has tangents for all its parts or for none, and GLTFLoader turns a normal map's green over for a part
 * with none. So where only some normal-mapped parts have them, all have theirs derived.
 */
function dropPartialTangents({ meshes = [], materials = [] }: GltfDocument): void {
  const mapped = meshes
    .flatMap(({ primitives }) => primitives)
    .filter(({ material = -1 }) => materials[material]?.normalTexture);
  if (mapped.every(({ attributes }) => attributes.TANGENT !== undefined)) return;
  for (const { attributes, extensions } of mapped) {
    delete attributes.TANGENT;
    delete extensions?.KHR_draco_mesh_compression?.attributes.TANGENT;
  }
}

/** GLTFLoader meets a number that names nothing with a TypeError, which tells nothing of the file. */
function checkLinks(
  json: JsonObject,
  { scenes = [], nodes = [], meshes = [], accessors = [] }: GltfDocument,
): void {
  const primitives = meshes.flatMap((mesh) => mesh.primitives);
  const links: Record<string, unknown[]> = {
    nodes: [...scenes.flatMap((scene) => scene.nodes), ...nodes.flatMap(({ children }) => children)],
    meshes: nodes.map(({ mesh }) => mesh),
    skins: nodes.map(({ skin }) => skin),
    materials: primitives.map(({ material }) => material),
    accessors: primitives.flatMap(({ attributes, indices }) => [...Object.values(attributes), indices]),
    bufferViews: accessors.map(({ bufferView }) => bufferView),
  };
  for (const [name, numbers] of Object.entries(links)) {
    const list = (json[name] ?? []) as unknown[];
    const wrong = numbers.find((number) => number !== undefined && !list[number as number]);
    if (wrong !== undefined)
      throw badFile(
        `uses item ${JSON.stringify(wrong)} of its "${name}", which has ${list.length}. Export it again.`,
      );
  }
}

function rootsOf(nodes: readonly { children?: number[] }[]): number[] {
  const parents = nodes.map(() => 0);
  for (const { children = [] } of nodes) for (const child of children) parents[child]++;
  const roots = [...nodes.keys()].filter((node) => parents[node] === 0);
  const ordered = [...roots];
  for (const node of ordered)
    for (const child of nodes[node].children ?? []) if (--parents[child] === 0) ordered.push(child);
  if (ordered.length < nodes.length) throw badFile('has a node that is its own ancestor. Export it again.');
  return roots;
}
