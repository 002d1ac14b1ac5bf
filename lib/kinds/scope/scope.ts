import type { BufferGeometry, Material, Mesh, Object3D, Texture } from 'three';
import type { JsonObject } from '../../formats/json.js';
import type { MaterialLibrary, ModelData } from '../../formats/model-data.js';
import type { Bytes } from '../../formats/text.js';
import type { Limits } from '../../base/limits.js';
import type { ScriptType } from '../../scripts/script.js';
import type { Warn } from '../../base/warning.js';
import type { Registry } from '../registry.js';
import type { Renderer } from './renderer.js';

/** What each plugin gives. An app adds its own kinds by declaration merging. */
export interface Values {
  geometry: BufferGeometry;
  material: Material;
  mesh: Mesh;
  object: Object3D;
  script: ScriptType;
  shader: string;
  sound: AudioBuffer;
  texture: Texture;
}

/** Makes a value of one file. A variant is one of several values that the same plugin makes of it. */
export type Builder<T> = (scope: Scope, variant?: JsonObject) => Promise<T>;

/** All that a kind knows of the world while it builds a value from a file. What it loads lives as long as that value. */
export interface Scope {
  /** The file as people name it. */
  readonly label: string;
  readonly url: string;
  readonly extension: string;
  /** Whether the file is in a bundle, whose index can tell what exists without a request. */
  readonly indexed: boolean;
  readonly limits: Limits;
  readonly registry: Registry;
  readonly renderer?: Renderer;
  readonly signal: AbortSignal;
  readonly warn: Warn;

  /** Valid only during the build: copy what must be kept. */
  bytes(): Promise<Bytes>;
  json(): Promise<JsonObject>;
  /** The model, if a pack has it baked. */
  baked(): Promise<ModelData> | undefined;
  /** The materials of an MTL file, if a pack has them ready. */
  bakedMaterials(): Promise<MaterialLibrary> | undefined;
  /** Nothing else will be built from the bytes. */
  discardBytes(): void;
  /** Runs the file as an AMD module. */
  run(): Promise<unknown>;

  /** Follows the reference in one of the file's fields, which must be of this kind. */
  load<Kind extends keyof Values>(
    kind: Kind,
    ref: unknown,
    field: string,
    variant?: JsonObject,
  ): Promise<Values[Kind]>;
  loadAny(ref: string, field?: string): Promise<unknown>;
  /** Whether this file's bundle has a resource of this kind at the path. */
  has(kind: keyof Values, path: string): boolean;
  /** Whether a path starts in a bundle that it names. */
  namesBundle(path: string): boolean;
  /** Builds, once for all who ask by this name, something of this file. */
  share<T>(name: string, build: Builder<T>, variant?: JsonObject): Promise<T>;
  /** Likewise of a file that this one names by a path of its own format, or embeds. */
  companion<T>(file: string | Embedded, name: string, build: Builder<T>, variant?: JsonObject): Promise<T>;
  /** Likewise of a file that a reference names. */
  follow<T>(ref: string, field: string, name: string, build: Builder<T>): Promise<T>;
  /** The bytes of a file that this one names by a path of its own format. Valid only during the build. */
  read(path: string): Promise<Bytes>;
  /** One of the library's own files, such as a decoder. */
  asset(url: string): Promise<Bytes>;

  /** Disposes of `resource` when the value is unloaded, or if the build fails. */
  own<T extends { dispose(): void }>(resource: T): T;
}

export interface Embedded {
  bytes: Bytes;
  extension: string;
}
