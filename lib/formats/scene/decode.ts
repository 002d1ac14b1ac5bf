import { overLimit, type BundleError } from '../../base/error.js';
import { lazy } from '../../base/lazy.js';
import type { Limits } from '../../base/limits.js';
import { paced } from '../../base/pacing.js';
import { decodeBlock } from '../baked/decode.js';
import { decodeMesh } from '../mesh/decode.js';
import { byteLengthOf, type ClipData, type GeometryData, type ModelData } from '../model-data.js';
import { damaged, tooNew } from '../pack/prwb.js';
import { utf8 } from '../text.js';
import { PART_TYPES, partsOf, type SceneDescription } from './layout.js';

export const clipDecoder = lazy(() => import('../clips/decode.js'));

/** Gives a part as soon as it has arrived. */
export type ReadPart = (name: string) => Promise<{ type: string; bytes: Uint8Array }>;

const broken = (): BundleError => damaged('a baked model does not decode');

/** One `baked2` model. Each of its parts is decoded when it arrives, while the later ones download. */
export async function decodeScene(bytes: Uint8Array, readPart: ReadPart, limits: Limits): Promise<ModelData> {
  const { geometries, clips, ...model } = readDescription(bytes);
  const decoded = new Map<string, Promise<GeometryData[]>>();
  const taken = new Set<GeometryData>();
  let budget = limits.unpackedBytes;
  const geometryAt = async ([name, at]: [string, number]): Promise<GeometryData> => {
    if (!decoded.has(name)) decoded.set(name, decodeGeometries(name, readPart, limits));
    const geometry = (await decoded.get(name))?.[at];
    if (!geometry) throw broken();
    budget -= byteLengthOf(geometry);
    if (budget < 0) throw overLimit('takes too much memory', 'unpackedBytes', limits.unpackedBytes);
    // Equal geometries are stored once, and each still gets arrays of its own.
    if (taken.has(geometry)) return structuredClone(geometry);
    taken.add(geometry);
    return geometry;
  };
  const [decodedClips, ...decodedGeometries] = await Promise.all([
    clips && decodeClipParts(clips, readPart, limits),
    ...geometries.map(geometryAt),
  ]);
  return { ...model, geometries: decodedGeometries, ...(decodedClips && { clips: decodedClips }) };
}

export function readDescription(bytes: Uint8Array): SceneDescription {
  try {
    const description = JSON.parse(utf8.decode(bytes)) as SceneDescription;
    const isSound =
      description.nodes.length > 0 && partsOf(description).every((name) => typeof name === 'string');
    if (isSound) return description;
  } catch {
    // Reported below, like any other wrong shape.
  }
  throw broken();
}

async function decodeGeometries(name: string, readPart: ReadPart, limits: Limits): Promise<GeometryData[]> {
  const { type, bytes } = await readPart(name);
  if (type === PART_TYPES.mesh) return [await decodeMesh(bytes, limits)];
  if (type === PART_TYPES.geometries) return (await decodeBlock(bytes, limits))[0]?.geometries ?? [];
  throw tooNew(`the encoding ${type}`);
}

async function decodeClipParts(names: string[], readPart: ReadPart, limits: Limits): Promise<ClipData[]> {
  const [{ decodeClips }, table, ...pools] = await Promise.all([clipDecoder(), ...names.map(readPart)]);
  if (!table) throw broken();
  const unknown =
    table.type === PART_TYPES.clips ? pools.find(({ type }) => type !== PART_TYPES.tracks) : table;
  if (unknown) throw tooNew(`the encoding ${unknown.type}`);
  const keyframes = pools.map(({ bytes }) => bytes);
  return paced(() => decodeClips(table.bytes, keyframes, limits));
}
