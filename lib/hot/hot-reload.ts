import { toBundleError, type BundleError } from '../base/error.js';
import type { GraphNode } from '../graph/graph.js';
import { fileId } from '../load/files.js';
import type { Stages } from '../load/stages.js';
import { MODULE } from '../load/task.js';
import { placeAt } from '../locate/place.js';
import { decodePath } from '../names/paths.js';
import { Overlay } from './overlay.js';
import { applyValue } from './patches.js';

export interface ReloadListener {
  onReload(file: { url: string; label: string }): void;
  onError(error: BundleError): void;
}

type Reloadable = Pick<Stages, 'graph' | 'bundles' | 'files'>;

/** Applies each file that `three-bundles serve` reports as saved to the objects that were built from it. */
export function listen(source: URL, stages: Reloadable, listener: ReloadListener): void {
  const overlay = new Overlay();
  const apply = async (url: string): Promise<void> => {
    const label = decodePath(new URL(url).pathname);
    try {
      if (!(await reload(stages, url))) return;
      overlay.clear(url);
      listener.onReload({ url, label });
    } catch (thrown) {
      const error: BundleError = toBundleError(thrown, { ref: label, url });
      overlay.show(url, error.message);
      listener.onError(error);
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
async function reload({ graph, bundles, files }: Reloadable, url: string): Promise<boolean> {
  await bundles.refresh(url);
  // A build that is under way may have read the old file, so it is waited for and then done again.
  await Promise.allSettled(graph.all().map(({ promise }) => promise));
  const file = graph.find(fileId(url));
  files.discard(url);
  const holdersOf = (held?: GraphNode): GraphNode[] =>
    graph.all().filter((node) => held && node.held.has(held));
  // Code cannot be run again under whoever has its exports, except for a script, which is made to be swapped.
  const isReloadable = (node: GraphNode, seen = new Set<GraphNode>()): boolean =>
    node.id?.role !== 'bundle' &&
    (node.id?.role !== MODULE ||
      (!seen.has(node) && holdersOf(node).some((holder) => isReloadable(holder, seen.add(node)))));

  const readers = new Set(holdersOf(file).filter((node) => isReloadable(node)));
  const due = new Set(readers);
  for (const node of due) {
    // Taken out, so that a node with two changed parts is built again after the second.
    due.delete(node);
    if (node.state !== 'built' || !node.build) continue;
    const reach = await applyValue(node, await node.build(node), readers.has(node));
    const next =
      reach === 'holders'
        ? holdersOf(node)
        : reach === 'cubes'
          ? holdersOf(node)
              .flatMap(holdersOf)
              .filter((holder) => holder.id?.role === 'texture')
          : [];
    for (const holder of next) if (isReloadable(holder)) due.add(holder);
  }
  return readers.size > 0;
}
