import { badFile } from '../base/error.js';
import type { Limits } from '../base/limits.js';
import type { Sliced } from '../base/pacing.js';
import type { Warn } from '../base/warning.js';
import type { JsonObject } from './json.js';
import type { FindMentions } from './mentions.js';
import type { Bytes } from './text.js';

/** A model as plain data: what our own parsers give, and what a pack bakes. */
export interface ModelData {
  /** The root is first, and a parent comes before its children. */
  nodes: NodeData[];
  geometries: GeometryData[];
  materials: MaterialData[];
  /** MTL files, as the model spells them. */
  libraries?: string[];
  skins?: SkinData[];
  clips?: ClipData[];
  curves?: CurveData[];
  /** What reading the file left out or guessed. A load tells of each, from a folder and from a pack alike. */
  warnings?: Parameters<Warn>[];
}

export interface NodeData {
  /** One of three's classes. */
  type: string;
  name?: string;
  parent?: number;
  geometry?: number;
  /** One for each of the geometry's groups, or one for all of it. None gives a plain default. */
  materials?: number[];
  /** Position, quaternion and scale: ten numbers. */
  transform?: number[];
  userData?: JsonObject;
  /** Other properties that differ from the class's own, such as a light's colour or `morphTargetInfluences`. */
  values?: JsonObject;
  /** The local matrix, by column, where it stands in place of the transform. */
  matrix?: number[];
  skin?: number;
  /** By column. The identity by default. */
  bindMatrix?: number[];
  /** The node that a light points at. */
  target?: number;
  /** The number of a geometry with no vertices to draw, whose attributes `matrix` and `color` have a value for each instance. */
  instances?: number;
  /** The material that each of the model's variants gives this mesh. */
  variants?: [name: string, material: number][];
}

export interface SkinData {
  /** Numbers of nodes. */
  bones: number[];
  /** For each bone, its inverse bind matrix, by column. */
  inverses: number[][];
}

export interface ClipData {
  name: string;
  duration: number;
  tracks: TrackData[];
  userData?: JsonObject;
}

export interface TrackData {
  /** The number of the node that it moves. */
  node: number;
  /** What it sets there, such as `quaternion` or `morphTargetInfluences`. */
  property: string;
  /** How the track's own name starts, before the dot and the property. Absent where that is the node's uuid. */
  nodeName?: string;
  type: 'vector' | 'quaternion' | 'number';
  /** A `cubic` key has three values in a row, as in glTF: its in-tangent, its value and its out-tangent. */
  interpolation: 'linear' | 'step' | 'cubic';
  times: Float32Array;
  values: Float32Array;
}

/** A track of Bézier curves, as Collada has them. It is rare, and is kept apart from its clip, exactly as it is. */
export interface CurveData extends Pick<TrackData, 'node' | 'property' | 'nodeName' | 'type'> {
  clip: number;
  /** Its place among the clip's tracks. */
  at: number;
  times: number[];
  values: number[];
  /** three's `inTangents` and `outTangents`. */
  settings: Record<string, number[]>;
}

/** A name from `usemtl`, to look up when the model loads, or a material that the model spells out. */
export type MaterialData = string | MaterialValues;

/** Hears of a model's materials ahead of its geometry, so that their images can be decoded meanwhile. */
export type OnMaterials = (materials: readonly MaterialData[]) => void;

export interface MaterialValues {
  type: string;
  /** Properties that differ from three's defaults. Colours are `[r, g, b]`, linear. */
  values: JsonObject;
  maps?: Record<string, TextureUse>;
  /** What reading it from an MTL file left out or guessed. */
  warnings?: Parameters<Warn>[];
}

/** An MTL file's materials, by name. */
export type MaterialLibrary = ReadonlyMap<string, MaterialValues>;

export interface TextureUse {
  /** As the model spells it. */
  path: string;
  /** Properties of `Texture` that differ from a plain `texture!`. With a `name`, the texture is the model's own. */
  settings?: JsonObject;
}

export type NumberArray =
  Float32Array | Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array;

export interface AttributeData {
  name: string;
  array: NumberArray;
  itemSize: number;
  normalized?: boolean;
}

export interface GeometryData {
  attributes: AttributeData[];
  index?: Uint16Array | Uint32Array;
  /** Start, count and material of each group. */
  groups?: [number, number, number][];
  name?: string;
  userData?: JsonObject;
  /** By attribute, its own `name` and `usage`, where it has either. */
  attributeValues?: Record<string, JsonObject>;
  /** For `position`, `normal` or `color`, one attribute for each morph target. Their names may be empty. */
  morphs?: Record<string, AttributeData[]>;
  /** The morph targets are differences from the geometry's own values. */
  morphsAreRelative?: boolean;
  /** Of the positions, where a pack has stored it. The radius is about the box's centre. Absent where there are morph targets. */
  bounds?: { min: number[]; max: number[]; radius: number };
}

const STATIC_TYPES = ['Group', 'Object3D', 'Mesh', 'LineSegments', 'Points'];

const isStaticNode = ({ type, values, matrix, instances, variants }: NodeData): boolean =>
  STATIC_TYPES.includes(type) && (values ?? matrix ?? instances ?? variants) === undefined;

/** Whether a model is only shapes with their placements. Any other is a whole scene. */
export const isStatic = ({ nodes, geometries, clips }: ModelData): boolean =>
  !clips && nodes.every(isStaticNode) && geometries.every(({ morphs }) => !morphs);

export const attributesOf = ({ attributes, morphs = {} }: GeometryData): AttributeData[] => [
  ...attributes,
  ...Object.values(morphs).flat(),
];

export const byteLengthOf = (geometry: GeometryData): number =>
  attributesOf(geometry).reduce((sum, { array }) => sum + array.byteLength, geometry.index?.byteLength ?? 0);

/** Index 65535 restarts a primitive in WebGL 2, so 16 bits serve one vertex fewer than they could count. */
export const indexArrayFor = (vertexCount: number): Uint16ArrayConstructor | Uint32ArrayConstructor =>
  vertexCount > 65535 ? Uint32Array : Uint16Array;

export const floats = (name: string, values: ArrayLike<number>, itemSize: number): AttributeData => ({
  name,
  array: values instanceof Float32Array ? values : new Float32Array(values),
  itemSize,
});

export const singleShape = (geometry: GeometryData, type: NodeData['type'] = 'Mesh'): ModelData => ({
  nodes: [{ type, geometry: 0 }],
  geometries: [geometry],
  materials: [],
});

export function checkIndices(index: ArrayLike<number>, vertexCount: number): void {
  for (let at = 0; at < index.length; at++) {
    if (!(index[at] >= 0 && index[at] < vertexCount)) {
      throw badFile(`uses vertex ${index[at]}, but has ${vertexCount} vertices. Export it again.`);
    }
  }
}

/**
 * OBJ, MTL and PLY colours are as picked on a screen; three lights in linear values. Engines differ in the last digit of
 * a power, which is dropped so that a browser reads a file as `pack` does.
 */
export const srgbToLinear = (value: number): number =>
  Math.fround(value < 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);

/** A format that we parse to plain data, with no I/O. */
export interface DataReader {
  /** A format whose files can be large gives a generator, so that the page stays alive. */
  parse(bytes: Bytes, limits: Limits): ModelData | Sliced<ModelData>;
  mentions?: FindMentions;
}

export function* parseWith(reader: DataReader, bytes: Bytes, limits: Limits): Sliced<ModelData> {
  const parsed = reader.parse(bytes, limits);
  return 'next' in parsed ? yield* parsed : parsed;
}
