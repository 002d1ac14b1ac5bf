import {
  Mesh,
  type BufferGeometry,
  type CompressedTexture,
  type LoadingManager,
  type Object3D,
  type Texture,
} from 'three';
import { badFile } from '../base/error.js';
import { bufferOf, decodeText } from '../formats/text.js';
import { defaultMaterial } from './material/model-materials.js';
import { adopt, modelFromObject } from './model/from-object.js';
import type { Model } from './model/model.js';
import { sceneScopeOf } from './model/readers.js';
import type { Scope } from './scope/scope.js';
import { turnOver } from './texture/decoded-image.js';
import { PlaceholderLoader } from './texture/placeholders.js';

/** A format of the app's own. */
export interface Format<Value = unknown> {
  /** A plugin that exists, or the name of a new one. A format of `mesh`, `object` or `geometry` serves all three. */
  kind: string;
  extensions: readonly string[];
  /** For a model, gives an Object3D or a BufferGeometry; for `texture`, a Texture; else any value. */
  parse(buffer: ArrayBuffer, context: FormatContext): Value | Promise<Value>;
  /** Called when the value is unloaded. three's geometries, materials and textures are disposed without it. */
  dispose?(value: Value): void;
}

export interface FormatContext {
  readonly url: string;
  readonly signal: AbortSignal;
  /** Give this to one of three's model loaders, and the textures that it asks for load through the library. */
  readonly manager: LoadingManager;
  /** The file as text, in whichever encoding it was saved. */
  text(): string;
  /** Follows a reference from this file. What it gives is held for as long as this file's value is. */
  load(ref: string): Promise<unknown>;
  /** The bytes of a file that this one names by a relative path. */
  read(path: string): Promise<ArrayBuffer>;
}

export async function buildValue(
  format: Format,
  scope: Scope,
  textures = new PlaceholderLoader(),
): Promise<unknown> {
  const bytes = await scope.bytes();
  const value = await format.parse(bufferOf(bytes), {
    url: scope.url,
    signal: scope.signal,
    manager: textures.asManager(),
    text: () => decodeText(bytes),
    load: (ref) => scope.loadAny(ref),
    read: async (path) => bufferOf(await scope.read(path)),
  });
  const { isMaterial, dispose } = Object(value) as { isMaterial?: boolean; dispose?(): void };
  scope.own({ dispose: () => (format.dispose ? format.dispose(value) : isMaterial && dispose?.call(value)) });
  return value;
}

export async function readModel(format: Format, scope: Scope): Promise<Model> {
  const textures = new PlaceholderLoader();
  const value = Object(await buildValue(format, scope, textures)) as Object3D & BufferGeometry;
  if (!value.isObject3D && !value.isBufferGeometry)
    throw badFile('was parsed by a registered format that gave no Object3D or BufferGeometry.');
  const root = value.isObject3D ? value : new Mesh(value, defaultMaterial(scope, value));
  await textures.replaceIn(sceneScopeOf(scope), adopt(scope, root));
  return modelFromObject(scope, root);
}

export async function decodeImage(format: Format, scope: Scope, flipY: boolean): Promise<Texture> {
  const texture = Object(await buildValue(format, scope)) as Texture;
  if (!texture.isTexture) throw badFile('was parsed by a registered format that gave no Texture.');
  if (!flipY && (texture as CompressedTexture).isCompressedTexture) turnOver(texture);
  else if (!flipY) texture.flipY = !texture.flipY;
  return scope.own(texture);
}
