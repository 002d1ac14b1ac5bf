// What the encoder and the decoder of `mesh1` agree on, beside the kernel. docs/mesh-format.md describes it. Stored
// packs depend on every number and every rounding here and in the kernel: a change needs a new type.
import type { GeometryData } from '../model-data.js';
import type * as kernel from './kernel/main.js';

export type Calls = typeof kernel;

/** The kernel's constants that its callers need. Importing them would bring its JavaScript form into every page. */
export const MODELS_END = 25166;
export const [OWN, SHARED, FLAT] = [0, 1, 2];

/** An attribute's flags. The lowest two bits are the kernel's rule for its last axis. */
export const UNIT_LENGTH = 1;
export const UNIT_SUM = 2;
export const NORMALIZED = 4;
/** Normals that are predicted from the triangles. */
export const GUIDED = 8;
/** Normals that are those of the triangles, but for a few corrections: for each vertex, or shared at each point. */
export const DERIVED = 16;
export const DERIVED_SHARED = 32;
/** Tangents that are predicted from the triangles, the UVs and the normals. They are coded after the other attributes. */
export const FOLLOWS_UVS = 64;

/** A file is padded to a byte for this many values, so that a small one cannot ask for much work. */
export const VALUES_PER_BYTE = 4096;

/** The integers are the values times `scale`, or a float's bits if that is 0. */
export type AttributeHeader = [
  name: string,
  itemSize: number,
  length: number,
  arrayType: number,
  scale: number,
  flags: number,
  corrections: number,
];

export type Header = [
  vertices: number,
  /** The index's length, and after a traversal one more triangle for each unused vertex. */
  corners: number,
  /** 0 if there was no traversal, and all is in its own order. */
  points: number,
  indices: number,
  /** Of each index: 2, 4, or 0 if there is no index. */
  indexBytes: number,
  attributes: AttributeHeader[],
  morphs: [name: string, targets: AttributeHeader[]][] | null,
  rest: Omit<GeometryData, 'attributes' | 'index' | 'morphs'>,
];

export const allAttributes = ([, , , , , attributes, morphs]: Header): AttributeHeader[] => [
  ...attributes,
  ...(morphs ?? []).flatMap(([, targets]) => targets),
];

export const valueCount = (header: Header): number =>
  allAttributes(header).reduce((sum, [, , length]) => sum + length, header[0] + header[1]);

/** An array that is not a whole number of items is coded as single values. */
export const codedSize = ([, itemSize, length]: AttributeHeader): number =>
  length > 0 && length % itemSize === 0 ? itemSize : 1;

/** The number of the attribute of this name that has `size` floats for each vertex, or -1. */
const floatsIn = (attributes: AttributeHeader[], vertices: number, wanted: string, size: number): number =>
  attributes.findIndex(
    ([name, itemSize, length, type]) =>
      name === wanted && itemSize === size && length === vertices * size && type === 0,
  );

export const positionsIn = (attributes: AttributeHeader[], vertices: number): number =>
  floatsIn(attributes, vertices, 'position', 3);

/** The numbers of the normals and the UVs that tangents can follow, if there are both. */
export function tangentSources(attributes: AttributeHeader[], vertices: number): number[] | undefined {
  const found = [floatsIn(attributes, vertices, 'normal', 3), floatsIn(attributes, vertices, 'uv', 2)];
  return found.includes(-1) ? undefined : found;
}

/** The attributes' numbers, in the order in which they are coded. */
export const codingOrder = (attributes: AttributeHeader[]): number[] =>
  [...attributes.keys()].sort((a, b) => (attributes[a][5] & FOLLOWS_UVS) - (attributes[b][5] & FOLLOWS_UVS));

/** Addresses in the kernel's memory, in words. */
export interface Places {
  index: number;
  positions: number;
  values: number;
  ownNormals: number;
  sharedNormals: number;
  /** The coded bytes are last. */
  stream: number;
}

export function placesFor(header: Header): Places {
  const [vertices, corners, points] = header;
  const attributes = allAttributes(header);
  const most = (of: (attribute: AttributeHeader) => number): number =>
    attributes.reduce((largest, attribute) => Math.max(largest, of(attribute)), 0);
  // The traversal's edges start here too, and are done with before any attribute is read.
  const edges = MODELS_END + corners * 3 + vertices * 2 + points * 6;
  const positions = edges + 3;
  const values = positions + vertices * 3 + most(codedSize);
  const ownNormals = values + most(([, , length]) => length);
  const guide = most(([, , , , , flags]) => (flags & (GUIDED | FOLLOWS_UVS) ? vertices * 3 : 0));
  const stream = Math.max(ownNormals + guide * 2, edges + corners * 2);
  return { index: MODELS_END, positions, values, ownNormals, sharedNormals: ownNormals + guide, stream };
}

/** A kernel call over a range of `count` things, which may be made in slices. */
export type Pass = [count: number, run: (from: number, to: number) => unknown];

/** The passes that put the triangles' unit normals at `at`. */
export function normalPasses(
  calls: Calls,
  [vertices, corners, points]: Header,
  at: number,
  shared: boolean,
): Pass[] {
  const sharing = points === 0 ? OWN : shared ? SHARED : vertices === corners ? FLAT : OWN;
  const add: Pass = [Math.floor(corners / 3), (from, to) => calls.addFaceNormals(from, to, at, sharing)];
  if (sharing === FLAT) return [add];
  return [
    [vertices, (from, to) => calls.clearVectors(from, to, at)],
    add,
    [sharing === SHARED ? vertices : 0, (from, to) => calls.shareNormals(from, to, at)],
    [vertices, (from, to) => calls.normalize(from, to, at, 3)],
  ];
}

/** The passes that put unit tangents at `ownNormals`, from normals at `sharedNormals` and UVs at `values`. */
export const tangentPasses = (
  calls: Calls,
  [vertices, corners]: Header,
  { ownNormals: at, sharedNormals, values }: Places,
): Pass[] => [
  [vertices, (from, to) => calls.clearVectors(from, to, at)],
  [Math.floor(corners / 3), (from, to) => calls.addFaceTangents(from, to, at, values)],
  [vertices, (from, to) => calls.flattenTangents(from, to, at, sharedNormals)],
  [vertices, (from, to) => calls.normalize(from, to, at, 3)],
];
