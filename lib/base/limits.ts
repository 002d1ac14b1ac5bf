import { overLimit } from './error.js';

export interface Limits {
  /** Bytes in one file. */
  fileBytes: number;
  /** Bytes that a pack, or one model, takes once decoded. */
  unpackedBytes: number;
  /** Files in one bundle. */
  entries: number;
  /** References followed, one inside the other. */
  referenceDepth: number;
  /** Arrays and objects, one inside the other. */
  jsonDepth: number;
  /** Nodes of a model, one inside the other. */
  nodeDepth: number;
  /** Pixels along either side of an image. */
  imageSize: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  fileBytes: 2 ** 30,
  unpackedBytes: 2 ** 31 - 1,
  entries: 200_000,
  referenceDepth: 64,
  jsonDepth: 512,
  nodeDepth: 1500,
  imageSize: 16_384,
};

export const tooDeep = ({ nodeDepth }: Limits): Error =>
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
