import { remembered } from '../../base/collections.js';
import { overLimit, ignore, type BundleError } from '../../base/error.js';
import { lazy } from '../../base/lazy.js';
import type { Limits } from '../../base/limits.js';
import { paced } from '../../base/pacing.js';
import { bakedKernel, decodeBlock } from '../baked/decode.js';
import type { Arriving } from '../kernel/input.js';
import {
  byteLengthOf,
  type ClipData,
  type GeometryData,
  type MaterialLibrary,
  type ModelData,
  type OnMaterials,
} from '../model-data.js';
import {
  BLOCK_TYPES,
  MATERIALS_TYPE,
  PART_TYPES,
  SCENE_TYPE,
  partId,
  type LeveledGeometry,
  type Listed,
} from '../pack/entries.js';
import type { PackFile } from '../pack/prwb-writer.js';
import { damaged, lacks, tooNew } from '../pack/prwb.js';
import { utf8, type Bytes } from '../text.js';

// Turns the bytes of a pack's entries into plain data. A page and the proof of a build both go by this one table.

const clipDecoder = lazy(() => import('../clips/decode.js'));
const meshDecoder = lazy(() => import('../mesh/decode.js'));

/** The bytes of one entry, which may not have arrived yet. */
export interface Content {
  readonly id: string;
  readonly type: string;
  /** The ids of all entries that have these very bytes. They share this list. */
  readonly sharers: readonly string[];
  read(): Promise<Bytes>;
  /** Like `read`, for a decoder that can start before the last byte. */
  decode<T>(decode: (bytes: Uint8Array | Arriving) => Promise<T>): Promise<T>;
}

export interface DecodeContext {
  readonly limits: Limits;
  part(name: string): Promise<Content>;
  /** A part whose coarsest level `part` gives in its stead. */
  streamedPart?(name: string): Listed | undefined;
  readonly onMaterials?: OnMaterials;
}

/** What the entries of each sort decode to. */
export interface Decoded {
  model: ModelData;
  geometries: GeometryData[];
  materials: MaterialLibrary;
  /** Given a model's pools of keyframes, and its nodes. */
  clips: (pools: readonly Bytes[], nodes: ModelData['nodes']) => Promise<ClipData[]>;
  tracks: Bytes;
}

interface Decoder<Data> {
  types: readonly string[];
  decode(content: Content, context: DecodeContext): Promise<Data>;
  /** Downloads and compiles its code. */
  prepare?(): Promise<unknown>;
}

const DECODERS: { [Sort in keyof Decoded]: Decoder<Decoded[Sort]>[] } = {
  model: [
    { types: BLOCK_TYPES, decode: takeFromBlock, prepare: () => bakedKernel(ignore) },
    { types: [SCENE_TYPE], decode: decodeScene },
  ],
  geometries: [
    {
      types: PART_TYPES.mesh,
      decode: async ({ decode }, { limits }) => [
        await decode(async (bytes) => (await meshDecoder()).decodeMesh(bytes, limits)),
      ],
      prepare: async () => (await meshDecoder()).meshKernel(ignore),
    },
    {
      types: PART_TYPES.geometries,
      decode: async ({ decode }, { limits }) =>
        (await decode((bytes) => decodeBlock(bytes, limits)))[0]?.geometries ?? [],
      prepare: () => bakedKernel(ignore),
    },
  ],
  materials: [{ types: [MATERIALS_TYPE], decode: decodeMaterials }],
  clips: [
    {
      types: [PART_TYPES.clips],
      async decode({ read }, { limits }) {
        const [{ decodeClips }, table] = await Promise.all([clipDecoder(), read()]);
        return (pools, nodes) => paced(() => decodeClips(table, pools, limits, nodes));
      },
      prepare: clipDecoder,
    },
  ],
  tracks: [{ types: [PART_TYPES.tracks], decode: ({ read }) => read() }],
};

/** The data of an entry that should be of this sort. */
export async function decodeEntry<Sort extends keyof Decoded>(
  sort: Sort,
  content: Content,
  context: DecodeContext,
): Promise<Decoded[Sort]> {
  const decoder = DECODERS[sort].find(({ types }) => types.includes(content.type));
  if (!decoder) throw tooNew(`the encoding ${content.type}`);
  return decoder.decode(content, context);
}

/** Gets the decoders of these types ready beside the pack, and not after it. */
export function prepareDecoders(wanted: Iterable<string>): void {
  const all = new Set(wanted);
  for (const { types, prepare } of Object.values(DECODERS).flat())
    if (types.some((type) => all.has(type))) prepare?.().catch(ignore);
}

/** The models of each block that have not been handed out yet. They go with the block's pack. */
const blocks = new WeakMap<object, Promise<(ModelData | undefined)[]>>();

/** The models of a block are decoded together, and each is handed out once. */
async function takeFromBlock(content: Content, context: DecodeContext): Promise<ModelData> {
  const { id, sharers } = content;
  const decoding = remembered(blocks, sharers, () =>
    content.decode((bytes) => decodeBlock(bytes, context.limits)),
  );
  const forget = (): unknown => blocks.get(sharers) === decoding && blocks.delete(sharers);
  const models = await decoding.catch((error: unknown) => (forget(), Promise.reject(error)));
  if (sharers.length % models.length !== 0) throw damaged(`the block of ${id} has other models`);
  // Equal blocks share their bytes, and then the ids go round the block's models more than once.
  const slot = sharers.indexOf(id) % models.length;
  const model = models[slot];
  models[slot] = undefined;
  if (model) return model;
  forget();
  return takeFromBlock(content, context);
}

/** The MTL files of a kit are mostly one and the same. */
const libraries = new WeakMap<object, MaterialLibrary>();

async function decodeMaterials({ read, sharers }: Content): Promise<MaterialLibrary> {
  const bytes = await read();
  return remembered(libraries, sharers, (): MaterialLibrary => new Map(JSON.parse(utf8.decode(bytes))));
}

/** The JSON of a `baked2` entry. A part is named by its id without the folder. */
export interface SceneDescription extends Omit<ModelData, 'geometries' | 'clips'> {
  /** For each geometry, its part, and its number among that part's. */
  geometries: [part: string, at: number][];
  /** The table of clips, and then its pools of keyframes. */
  clips?: string[];
}

export const partsOf = ({ geometries, clips = [] }: SceneDescription): string[] => [
  ...new Set([...geometries.map(([part]) => part), ...clips]),
];

const broken = (): BundleError => damaged('a baked model does not decode');

export function readDescription(bytes: Uint8Array): SceneDescription {
  try {
    const description = JSON.parse(utf8.decode(bytes)) as SceneDescription;
    const isSound =
      description.nodes.length > 0 &&
      description.nodes.every(
        ({ parent }, at) => parent === undefined || (Number.isInteger(parent) && parent >= 0 && parent < at),
      ) &&
      description.geometries.every(([, at]) => Number.isInteger(at)) &&
      (description.clips === undefined ||
        (Array.isArray(description.clips) && description.clips.length > 0)) &&
      partsOf(description).every((name) => typeof name === 'string');
    if (isSound) return description;
  } catch {
    // Reported below, like any other wrong shape.
  }
  throw broken();
}

/** Each of the model's parts is decoded when it arrives, while the later ones download. */
async function decodeScene(content: Content, context: DecodeContext): Promise<ModelData> {
  const { unpackedBytes } = context.limits;
  const { geometries, clips, ...model } = readDescription(await content.read());
  context.onMaterials?.(model.materials);
  const decodePart = async <Sort extends keyof Decoded>(sort: Sort, name: string): Promise<Decoded[Sort]> =>
    decodeEntry(sort, await context.part(name), context);

  const decoded = new Map<string, Promise<GeometryData[]>>();
  const taken = new Set<GeometryData>();
  let budget = unpackedBytes;
  const geometryAt = async ([name, at]: [string, number]): Promise<LeveledGeometry> => {
    const geometry = (await remembered(decoded, name, () => decodePart('geometries', name)))[at];
    if (!geometry) throw broken();
    budget -= byteLengthOf(geometry);
    if (budget < 0) throw overLimit('takes too much memory', 'unpackedBytes', unpackedBytes);
    // Equal geometries are stored once, and each still gets arrays of its own.
    const own = taken.has(geometry) ? structuredClone(geometry) : geometry;
    taken.add(geometry);
    const { levels, bounds } = context.streamedPart?.(name) ?? {};
    return levels ? { ...own, levels, bounds } : own;
  };
  const clipsOf = async ([table, ...pools]: string[]): Promise<ClipData[]> => {
    const [withPools, ...tracks] = await Promise.all([
      decodePart('clips', table),
      ...pools.map((pool) => decodePart('tracks', pool)),
    ]);
    return withPools(tracks, model.nodes);
  };
  const [decodedClips, ...decodedGeometries] = await Promise.all([
    clips && clipsOf(clips),
    ...geometries.map(geometryAt),
  ]);
  return { ...model, geometries: decodedGeometries, ...(decodedClips && { clips: decodedClips }) };
}

/** Decodes an entry of a pack that is all in memory. Entries with the same `content` are those of one block. */
export function decodeInMemory<Sort extends keyof Decoded>(
  sort: Sort,
  entries: readonly PackFile[],
  limits: Limits,
): (id: string) => Promise<Decoded[Sort]> {
  const sharers = new Map<Uint8Array, string[]>();
  const contents = new Map(
    entries.map(({ id, type, content }): [string, Content] => {
      const ids = remembered(sharers, content, (): string[] => []);
      ids.push(id);
      return [
        id,
        { id, type, sharers: ids, read: async () => content as Bytes, decode: (decode) => decode(content) },
      ];
    }),
  );
  const open = async (id: string): Promise<Content> => contents.get(id) ?? Promise.reject(lacks(id));
  return async (id) => decodeEntry(sort, await open(id), { limits, part: (name) => open(partId(name)) });
}
