import type { Object3D, Texture } from 'three';
import { messageOf, overLimit } from '../../base/error.js';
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

/** Reads a hierarchy that is shallow enough for three, which walks it by recursion. */
export async function readHierarchy(reader: SceneReader, bytes: Bytes, scope: SceneScope): Promise<Object3D> {
  const root = await reader.readScene(bytes, scope).catch((error: unknown) => {
    // A loader may run out of stack before there is a hierarchy to measure.
    throw /Maximum call stack|too much recursion/.test(messageOf(error)) ? tooDeep(scope.limits) : error;
  });
  checkNodeDepth(root.children, ({ children }) => children, scope.limits);
  return root;
}

const tooDeep = ({ nodeDepth }: Limits): Error =>
  overLimit('has nodes that nest too deeply', 'nodeDepth', nodeDepth);

export function checkNodeDepth<Node>(
  roots: readonly Node[],
  childrenOf: (node: Node) => readonly Node[],
  limits: Limits,
): void {
  for (let level = roots, depth = 1; level.length > 0; depth++) {
    if (depth > limits.nodeDepth) throw tooDeep(limits);
    level = [...new Set(level.flatMap(childrenOf))];
  }
}
