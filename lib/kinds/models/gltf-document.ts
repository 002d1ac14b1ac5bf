import { BundleError, badFile, overLimit } from '../../error.js';
import type { JsonObject } from '../../formats/json.js';
import type { Limits } from '../../limits.js';

export interface TextureInfo {
  index: number;
  texCoord?: number;
  extensions?: {
    KHR_texture_transform?: { offset?: number[]; scale?: number[]; rotation?: number; texCoord?: number };
  };
}

/** The parts of a glTF document that we read ourselves. A wrong shape throws, and is reported as a bad file. */
export interface GltfDocument {
  extensionsUsed?: string[];
  extensionsRequired?: string[];
  scenes?: { nodes?: number[] }[];
  nodes?: { children?: number[] }[];
  accessors?: { count: number; bufferView?: number; type: string }[];
  buffers?: { uri?: string; byteLength: number }[];
  images?: { uri?: string; bufferView?: number; mimeType?: string }[];
  samplers?: { magFilter?: number; minFilter?: number; wrapS?: number; wrapT?: number }[];
  textures?: {
    source?: number;
    sampler?: number;
    extensions?: Record<string, { source?: number } | undefined>;
  }[];
  materials?: { pbrMetallicRoughness?: JsonObject; extensions?: Record<string, JsonObject | undefined> }[];
}

const SPECULAR_GLOSSINESS = 'KHR_materials_pbrSpecularGlossiness';

/** Without any other extension that a file requires, its geometry would be wrong or missing. */
const READABLE =
  /^(KHR_(materials_\w+|lights_punctual|mesh_quantization|draco_mesh_compression|texture_(transform|basisu))|(KHR|EXT)_meshopt_compression|EXT_(materials_bump|mesh_gpu_instancing|texture_(webp|avif))|MSFT_texture_dds)$/;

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

  const roots = rootsOf(document.nodes ?? []);
  if (!document.scenes?.length) document.scenes = [{ nodes: roots }];
  for (const material of document.materials ?? []) {
    const old = material.extensions?.[SPECULAR_GLOSSINESS];
    if (!old) continue;
    const roughnessFactor = 1 - Number(old.glossinessFactor ?? 1);
    material.pbrMetallicRoughness ??= {
      baseColorFactor: old.diffuseFactor,
      baseColorTexture: old.diffuseTexture,
      metallicFactor: 0,
      roughnessFactor,
    };
    delete material.extensions?.[SPECULAR_GLOSSINESS];
  }
  document.extensionsRequired &&= document.extensionsRequired.filter((name) => name !== SPECULAR_GLOSSINESS);
  return document;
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
