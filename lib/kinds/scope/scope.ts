import type { BufferGeometry, Camera, Material, Mesh, Object3D, Texture, Vector4 } from 'three';
import type { Features } from '../../base/lazy.js';
import type { Limits } from '../../base/limits.js';
import type { Warn } from '../../base/warning.js';
import type { JsonObject } from '../../formats/json.js';
import type { FindMentions } from '../../formats/mentions.js';
import type { GeometryData, OnMaterials } from '../../formats/model-data.js';
import type { Decoded } from '../../formats/stored/decoders.js';
import type { Entry, Listed } from '../../formats/pack/entries.js';
import type { Bytes } from '../../formats/text.js';
import type { ScriptType } from '../../scripts/script.js';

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

/** Makes a value of one file. With `settings`, it makes one of several. */
export type Builder<T> = (scope: Scope, settings?: JsonObject) => Promise<T>;

export interface Owner {
  /** Disposes of `resource` when the value is unloaded, or if the build fails. */
  own<T extends { dispose(): void }>(resource: T): T;
}

/** What the library asks of a WebGLRenderer or a WebGPURenderer. */
export interface Renderer {
  initTexture(texture: Texture): unknown;
  compileAsync(object: Object3D, camera: Camera, scene?: Object3D | null): Promise<unknown>;
}

/** What `update` asks of one. */
export interface ViewRenderer {
  getViewport(target: Vector4): Vector4;
  getPixelRatio(): number;
  getRenderTarget(): { viewport: Vector4 } | null;
}

/** What builders tell a library that streams, and ask of it. */
export interface Streaming {
  /** For a file whose entry has levels. */
  coarsestImage(scope: Scope, flipY: boolean): Promise<Texture>;
  /** Counts an image against the budget, and streams it if it has levels. `decodeFull` reads the file's own format. */
  addImage(
    scope: Scope,
    image: { readonly template: Texture },
    decodeFull: (scope: Scope, flipY: boolean) => Promise<Texture>,
  ): void;
  /** Counts a geometry against the budget. A scope does so for each that it owns. */
  countGeometry(scope: Scope, geometry: BufferGeometry): void;
  /** Streams a geometry, if the data that it was made of has levels. */
  streamGeometry(scope: Scope, geometry: BufferGeometry, data: GeometryData): void;
  levelOf(thing: BufferGeometry | Texture): { level: number; levels: number } | undefined;
  /** Does work that reads vertices, with all that the scope has loaded at full detail. */
  withWholeGeometry<T>(scope: Scope, work: () => Promise<T>): Promise<T>;
}

/** What the tools hand in, in place of a browser's own decoders. */
export interface Platform {
  createImageBitmap(blob: Blob, options: ImageBitmapOptions): Promise<ImageBitmap>;
  parseXml(text: string): Document;
  /** A DRACOLoader or a KTX2Loader that needs no web worker. */
  loaderOf(decoder: 'draco' | 'basis'): Promise<unknown>;
}

/** A file that lies inside another. */
export interface Embedded {
  bytes: Bytes;
  extension: string;
}

/**
 * What a builder is given: one file, and the library as that file sees it. Whatever the builder loads lives as long as
 * the value that it makes. A file names others by a _reference_, `kind!path`, or as a _companion_: by a path of its own
 * format, as an OBJ names its MTL.
 */
export interface Scope extends Owner {
  /** The file as people name it. */
  readonly label: string;
  readonly url: string;
  /** In its bundle, or else on its host. */
  readonly path: string;
  /** How a pack has stored the file. */
  readonly entry?: Entry;
  /** Valid only during the build: copy what must be kept. */
  bytes(): Promise<Bytes>;
  /** A small copy to show first, if the app wants one, and the file is an image that is still on its way. */
  preview(): { small: Promise<Bytes>; full: Promise<Bytes> } | undefined;
  /** The data of something that `entry` lists. */
  decode<Sort extends keyof Decoded>(
    sort: Sort,
    stored: Listed,
    onMaterials?: OnMaterials,
  ): Promise<Decoded[Sort]>;
  /** Nothing else will be built from the bytes. */
  discard(): void;

  /** Follows the reference in one of the file's fields, which must be of this kind. */
  load<Kind extends keyof Values>(
    kind: Kind,
    ref: unknown,
    field: string,
    settings?: JsonObject,
  ): Promise<Values[Kind]>;
  loadAny(ref: string, field?: string): Promise<unknown>;
  /** The reference of the material file that an OBJ's `usemtl` name stands for, if there is one. */
  materialFile(name: string): string | undefined;
  /** The texture of a companion, or of a file that this one embeds. */
  texture(file: string | Embedded, settings?: JsonObject): Promise<Texture>;
  /** The bytes of a companion. Valid only during the build. */
  read(path: string): Promise<Bytes>;

  /** Builds something of this file, once for all who ask for it in the same role. */
  share<T>(role: string, build: Builder<T>, settings?: JsonObject): Promise<T>;
  shareOfCompanion<T>(path: string, role: string, build: Builder<T>, settings?: JsonObject): Promise<T>;
  shareOfReference<T>(ref: string, field: string, role: string, build: Builder<T>): Promise<T>;

  readonly features: Features;
  readonly limits: Limits;
  readonly signal: AbortSignal;
  readonly renderer?: Renderer;
  readonly platform?: Platform;
  readonly streaming?: Streaming;
  readonly warn: Warn;
  /** One of the library's own files, such as a decoder. */
  asset(url: string): Promise<Bytes>;
  /**
   * Work that goes on once the value is there. `settled()` waits for it, and so does the function that this returns.
   * `again` takes its place after the link has failed.
   */
  inBackground(work: Promise<void>, again: () => Promise<void>): () => Promise<void>;
  /** Runs the file as an AMD module, and gives what it exports. */
  run(): Promise<unknown>;
  /** What a module in this file's place would get for the id: a module of a bundle, or one of the app's. */
  require(id: string): Promise<unknown>;
}

/** All that a wrapper of one of three's model loaders needs. A load gives it one, and so does `pack`. */
export interface SceneScope extends Pick<Scope, 'own' | 'limits' | 'warn' | 'read' | 'asset' | 'platform'> {
  /** The texture for a material's slot, or null where its file is missing. `settings` are a Texture's properties. */
  texture(slot: string, file: string | Embedded, settings?: JsonObject): Promise<Texture | null>;
}

/** A format that one of three's loaders builds a hierarchy of. */
export interface SceneReader {
  readScene(bytes: Bytes, scope: SceneScope): Promise<Object3D>;
  mentions?: FindMentions;
  /** Whether its geometry is compressed with loss, so that baking it exactly would make it larger. */
  isCompressed?(bytes: Bytes, limits: Limits): Promise<boolean>;
}
