import { toBundleError, type BundleError } from '../base/error.js';
import { fileKey, type File } from '../load/files.js';
import type { Node } from '../graph/graph.js';
import type { LibraryCore } from '../library.js';
import type { Loader } from '../load/pipeline.js';
import { decodePath } from '../names/paths.js';
import { placeAt, type Bundle } from '../locate/place.js';
import { openFolder } from '../sources/folder.js';
import { Overlay } from './overlay.js';
import { applyValue, kindOf } from './patches.js';

/** Applies each file that `three-bundles serve` reports as saved to the objects that were built from it. */
export function listen({ loader, events }: LibraryCore, source: URL): void {
  const overlay = new Overlay();
  const apply = async (url: string): Promise<void> => {
    const label = decodePath(new URL(url).pathname);
    try {
      if (!(await reload(loader, url))) return;
      overlay.clear(url);
      events.fire('reload', { url, label });
    } catch (thrown) {
      const error: BundleError = toBundleError(thrown, { ref: label, url });
      overlay.show(url, error.message);
      events.fire('error', error);
    }
  };
  let queue = Promise.resolve();
  new EventSource(source).onmessage = ({ data }: MessageEvent<string>) => {
    for (const path of (JSON.parse(data) as { files: string[] }).files) {
      queue = queue.then(() => apply(placeAt(new URL(path, source).href).url));
    }
  };
}

/** Returns whether anything live was built from the file. */
async function reload(loader: Loader, url: string): Promise<boolean> {
  const { nodes } = loader.graph;
  await refreshIndexes(loader, url);
  // A build that is under way may have read the old file, so it is waited for and then done again.
  await Promise.allSettled([...nodes.values()].map(({ promise }) => promise));
  const file = nodes.get(fileKey({ url }));
  if (file?.value) (file.value as File).bytes = undefined;
  const holdersOf = (held?: Node): Node[] =>
    [...nodes.values()].filter((node) => held && node.held.has(held));
  // Code cannot be run again under whoever has its exports, except for a script, which is made to be swapped.
  const isReloadable = (node: Node, seen = new Set<Node>()): boolean =>
    kindOf(node) !== 'bundle' &&
    (kindOf(node) !== 'module' ||
      (!seen.has(node) && holdersOf(node).some((holder) => isReloadable(holder, seen.add(node)))));

  const readers = new Set(holdersOf(file).filter((node) => isReloadable(node)));
  const due = new Set(readers);
  for (const node of due) {
    // Taken out, so that a node with two changed parts is built again after the second.
    due.delete(node);
    if (node.state !== 'built' || !node.build) continue;
    const reach = await applyValue(loader, node, await node.build(node), readers.has(node));
    const next =
      reach === 'holders'
        ? holdersOf(node)
        : reach === 'cubes'
          ? holdersOf(node)
              .flatMap(holdersOf)
              .filter((holder) => kindOf(holder) === 'texture')
          : [];
    for (const holder of next) if (isReloadable(holder)) due.add(holder);
  }
  return readers.size > 0;
}

/** A saved file has a new hash, and may be new. */
async function refreshIndexes({ graph, network }: Loader, url: string): Promise<void> {
  for (const node of [...graph.nodes.values()]) {
    const bundle = kindOf(node) === 'index' ? (node.value as Bundle | undefined) : undefined;
    if (!bundle || bundle.source.pack || !url.startsWith(bundle.address)) continue;
    const { index } = await openFolder(network, bundle.address, node.signal);
    for (const [path, record] of index.files) {
      bundle.index.files.set(path, record);
      bundle.catalog.add(path);
    }
  }
}
