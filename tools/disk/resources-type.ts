import type { IndexedResource } from '../../lib/formats/bundle-index.js';
import { FILE_KINDS } from '../../lib/names/reference.js';
import { literal } from '../system/text.js';

/** A file is its kind. */
type Folder = Map<string, Folder | string>;

/** The TypeScript type of a bundle's `RESOURCES`. `animated` has the paths of the meshes that are objects too. */
export function resourcesType(
  resources: readonly IndexedResource[],
  animated: ReadonlySet<string>,
  indent: string,
): string {
  const root: Folder = new Map(FILE_KINDS.map((kind) => [kind, new Map()]));
  const objects = resources
    .filter(({ path }) => animated.has(path))
    .map((mesh) => ({ ...mesh, kind: 'object' }));
  for (const { kind, name } of [...objects, ...resources]) {
    const segments = [kind, ...name.split('/')];
    let folder = root;
    for (const segment of segments.slice(0, -1)) {
      if (!(folder.get(segment) instanceof Map)) folder.set(segment, new Map());
      folder = folder.get(segment) as Folder;
    }
    folder.set(segments[segments.length - 1], kind);
  }
  return typeOf(root, indent);
}

function typeOf(entry: Folder | string, indent: string): string {
  if (typeof entry === 'string') return `import("three-bundles").ValueOf<${literal(`${entry}!`)}>`;
  if (entry.size === 0) return 'Record<never, never>';
  const inner = `${indent}  `;
  const members = Array.from(
    entry,
    ([name, value]) => `${inner}${literal(name)}: ${typeOf(value, inner)};\n`,
  );
  return `{\n${members.join('')}${indent}}`;
}
