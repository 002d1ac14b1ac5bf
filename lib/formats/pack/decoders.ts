import { overLimit, type BundleError } from '../../base/error.js';
import { ignore } from '../../base/isolate.js';
import { lazy } from '../../base/lazy.js';
import type { Limits } from '../../base/limits.js';
import { paced } from '../../base/pacing.js';
import { remembered } from '../../base/remembered.js';
import { decodeBlock } from '../baked/decode.js';
import type { Arriving } from '../kernel/input.js';
import {
  byteLengthOf,
  type ClipData,
  type GeometryData,
  type ModelData,
  type OnMaterials,
} from '../model-data.js';
import { damaged, tooNew } from './prwb.js';
import { utf8 } from '../text.js';
import { PART_TYPES, partsOf, type SceneDescription } from '../scene/layout.js';

const clipDecoder = lazy(() => import('../clips/decode.js'));
const meshDecoder = lazy(() => import('../mesh/decode.js'));

/** Downloads and compiles the decoders of these types beside the pack, and not after it. */
export function prepareDecoders(types: ReadonlySet<string>): void {
  if (types.has(PART_TYPES.clips)) clipDecoder().catch(ignore);
  if (PART_TYPES.mesh.some((type) => types.has(type)))
    meshDecoder()
      .then(({ meshKernel }) => meshKernel(ignore))
      .catch(ignore);
}

/** A part of a model, which may not have arrived yet. */
export interface ScenePart {
  type: string;
  read(): Promise<Uint8Array>;
  decode<T>(decode: (bytes: Uint8Array | Arriving) => Promise<T>): Promise<T>;
}

type FindPart = (name: string) => ScenePart;

const broken = (): BundleError => damaged('a baked model does not decode');

/** One `baked2` model. Each of its parts is decoded when it arrives, while the later ones download. */
export async function decodeScene(
  bytes: Uint8Array,
  findPart: FindPart,
  limits: Limits,
  onMaterials?: OnMaterials,
): Promise<ModelData> {
  const { geometries, clips, ...model } = readDescription(bytes);
  onMaterials?.(model.materials);
  const decoded = new Map<string, Promise<GeometryData[]>>();
  const taken = new Set<GeometryData>();
  let budget = limits.unpackedBytes;
  const geometryAt = async ([name, at]: [string, number]): Promise<GeometryData> => {
    const geometry = (await remembered(decoded, name, () => decodeGeometries(findPart(name), limits)))[at];
    if (!geometry) throw broken();
    budget -= byteLengthOf(geometry);
    if (budget < 0) throw overLimit('takes too much memory', 'unpackedBytes', limits.unpackedBytes);
    // Equal geometries are stored once, and each still gets arrays of its own.
    if (taken.has(geometry)) return structuredClone(geometry);
    taken.add(geometry);
    return geometry;
  };
  const [decodedClips, ...decodedGeometries] = await Promise.all([
    clips && decodeClipParts(clips.map(findPart), limits, model.nodes),
    ...geometries.map(geometryAt),
  ]);
  return { ...model, geometries: decodedGeometries, ...(decodedClips && { clips: decodedClips }) };
}

export function readDescription(bytes: Uint8Array): SceneDescription {
  try {
    const description = JSON.parse(utf8.decode(bytes)) as SceneDescription;
    const isSound =
      description.nodes.length > 0 &&
      description.nodes.every(
        ({ parent }, at) => parent === undefined || (Number.isInteger(parent) && parent >= 0 && parent < at),
      ) &&
      description.geometries.every(([, at]) => Number.isInteger(at)) &&
      Array.isArray(description.clips ?? []) &&
      partsOf(description).every((name) => typeof name === 'string');
    if (isSound) return description;
  } catch {
    // Reported below, like any other wrong shape.
  }
  throw broken();
}

async function decodeGeometries({ type, decode }: ScenePart, limits: Limits): Promise<GeometryData[]> {
  if (PART_TYPES.mesh.includes(type))
    return [await decode(async (bytes) => (await meshDecoder()).decodeMesh(bytes, limits))];
  if (!PART_TYPES.geometries.includes(type)) throw tooNew(`the encoding ${type}`);
  return (await decode((bytes) => decodeBlock(bytes, limits)))[0]?.geometries ?? [];
}

async function decodeClipParts(
  parts: readonly ScenePart[],
  limits: Limits,
  nodes: ModelData['nodes'],
): Promise<ClipData[]> {
  if (parts.length === 0) throw broken();
  const unknown = parts.find(({ type }, at) => type !== (at === 0 ? PART_TYPES.clips : PART_TYPES.tracks));
  if (unknown) throw tooNew(`the encoding ${unknown.type}`);
  const [{ decodeClips }, table, ...pools] = await Promise.all([
    clipDecoder(),
    ...parts.map(({ read }) => read()),
  ]);
  return paced(() => decodeClips(table, pools, limits, nodes));
}
