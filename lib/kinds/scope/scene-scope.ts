import type { Object3D, Texture } from 'three';
import type { Limits } from '../../base/limits.js';
import type { Warn } from '../../base/warning.js';
import type { JsonObject } from '../../formats/json.js';
import type { FindMentions } from '../../formats/mentions.js';
import type { Bytes } from '../../formats/text.js';
import type { Embedded, Owner } from './scope.js';

/** All that a wrapper of one of three's model loaders needs. A load gives it one, and so does `pack`. */
export interface SceneScope extends Owner {
  readonly limits: Limits;
  readonly warn: Warn;
  /** The bytes of a file that the model names. */
  read(path: string): Promise<Bytes>;
  /** The texture for a material's slot, or null where its file is missing. `settings` are a Texture's properties. */
  texture(slot: string, file: string | Embedded, settings?: JsonObject): Promise<Texture | null>;
  /** One of the library's own files, such as a decoder. */
  asset(url: string): Promise<Bytes>;
}

/** A format that one of three's loaders builds a hierarchy of. */
export interface SceneReader {
  readScene(bytes: Bytes, scope: SceneScope): Promise<Object3D>;
  mentions?: FindMentions;
  /** Whether its geometry is compressed with loss, so that baking it exactly would make it larger. */
  isCompressed?(bytes: Bytes, limits: Limits): Promise<boolean>;
}
