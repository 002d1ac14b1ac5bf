import type { BufferGeometry, Material, Mesh, Object3D, Texture } from 'three';
import type { Limits } from '../../base/limits.js';
import type { Warn } from '../../base/warning.js';
import type { JsonObject } from '../../formats/json.js';
import type { MaterialLibrary, ModelData, OnMaterials } from '../../formats/model-data.js';
import type { Bytes } from '../../formats/text.js';
import type { ScriptType } from '../../scripts/script.js';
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

export interface Owner {
  /** Disposes of `resource` when the value is unloaded, or if the build fails. */
  own<T extends { dispose(): void }>(resource: T): T;
}

/** What a builder is given. Whatever it loads lives as long as the value that it makes. */
export interface Scope extends Owner {
  readonly file: InputFile;
  readonly references: References;
  readonly parts: Parts;
  readonly services: Services;
  readonly limits: Limits;
  readonly signal: AbortSignal;
  readonly warn: Warn;
}

/** The file that a value is being built from. */
export interface InputFile {
  /** As people name it. */
  readonly label: string;
  readonly url: string;
  /** In its bundle, or else on its host. */
  readonly path: string;
  /** It is an image that a pack has in another format than its name says. */
  readonly isReencoded: boolean;
  /** Valid only during the build: copy what must be kept. */
  bytes(): Promise<Bytes>;
  /** A small copy to show first, if the app wants one, and the file is an image that is still on its way. */
  preview(): Promise<Bytes> | undefined;
  /** It was baked, and its pack has its own bytes too. */
  readonly hasOriginal: boolean;
  /** The model, if it was baked. */
  model(onMaterials?: OnMaterials): Promise<ModelData> | undefined;
  /** The materials of an MTL file, if they were parsed ahead. */
  materials(): Promise<MaterialLibrary> | undefined;
  /** Nothing else will be built from the bytes. */
  discard(): void;
}

/** The resources that the file names as `kind!path`. */
export interface References {
  /** Follows the reference in one of the file's fields, which must be of this kind. */
  load<Kind extends keyof Values>(
    kind: Kind,
    ref: unknown,
    field: string,
    variant?: JsonObject,
  ): Promise<Values[Kind]>;
  loadAny(ref: string, field?: string): Promise<unknown>;
  /** The reference of the material file that an OBJ's `usemtl` name stands for, if there is one. */
  materialFile(name: string): string | undefined;
}

/** What resources are made of. Each part is built once for all who ask for it in the same role. */
export interface Parts {
  /** Something of this very file. */
  ofFile<T>(role: string, build: Builder<T>, variant?: JsonObject): Promise<T>;
  /** Something of a file that this one names by a path of its own format. */
  ofCompanion<T>(path: string, role: string, build: Builder<T>, variant?: JsonObject): Promise<T>;
  /** Something of a file that a reference names. */
  ofReference<T>(ref: string, field: string, role: string, build: Builder<T>): Promise<T>;
  /** The texture of a file that this one names by a path of its own format, or embeds. */
  texture(file: string | Embedded, variant?: JsonObject): Promise<Texture>;
  /** The bytes of a file that this one names by a path of its own format. Valid only during the build. */
  bytes(path: string): Promise<Bytes>;
}

/** What the library does for a builder, apart from loading. */
export interface Services {
  renderer(): Renderer | undefined;
  /** One of the library's own files, such as a decoder. */
  asset(url: string): Promise<Bytes>;
  /** Work that goes on once the value is there. `settled()` waits for it. */
  afterwards(work: Promise<void>): void;
  /** Runs the file as an AMD module, and gives what it exports. */
  run(): Promise<unknown>;
  /** Gives an object the scripts that the file lists in `field`. */
  attachScripts(object: Object3D, json: unknown, field: string): Promise<void>;
}

export interface Embedded {
  bytes: Bytes;
  extension: string;
}
