import { kindOf, type FileKind } from '../names/kinds.js';
import type { IndexedResource } from './bundle-index.js';

/** The resources among a bundle's files. */
export function listResources(paths: readonly string[]): (IndexedResource & { kind: FileKind })[] {
  const all = new Set(paths);
  return paths.flatMap((path) => {
    const kind = kindOf(path);
    if (!kind) return [];
    if (path.startsWith(`${kind}/`)) return { kind, name: path.slice(kind.length + 1), path };
    // `texture/a.png` takes the name `a.png`, which leaves `../a.png` for the file at the root.
    return { kind, name: all.has(`${kind}/${path}`) ? `../${path}` : path, path };
  });
}
