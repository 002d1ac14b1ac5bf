import { Object3D } from 'three';
import { toBundleError, ignore, type BundleError } from '../base/error.js';
import type { GraphNode } from '../graph/graph.js';
import { PARSED_MODEL } from '../kinds/model/plugins.js';
import { origins } from '../kinds/object/copy.js';
import { fileId } from '../load/files.js';
import type { Loader } from '../load/loader.js';
import { MODULE } from '../load/module-graph.js';
import { placeAt, placeIn } from '../locate/place.js';
import { decodePath } from '../names/paths.js';
import { isPack } from '../sources/source.js';
import { Overlay } from './overlay.js';
import { linkToOriginal } from './patch-object.js';
import { applyValue } from './patches.js';

export interface ReloadListener {
  onReload(file: { url: string; label: string }): void;
  onError(error: BundleError): void;
}

/** Applies each file that `three-bundles serve` reports as saved to the objects that were built from it. */
export function listen(source: URL, loader: Loader, listener: ReloadListener): void {
  const overlay = new Overlay();
  /** Why each file could not be applied. It is tried again after every save, which may bring what it lacked. */
  const failures = new Map<string, string>();
  const fail = (url: string, thrown: unknown, isRetry = false): void => {
    const error: BundleError = toBundleError(thrown, { ref: pathOf(url), url });
    if (isRetry && failures.get(url) === error.message) return;
    failures.set(url, error.message);
    overlay.show(url, error.message);
    listener.onError(error);
  };
  const apply = async (saved: readonly string[]): Promise<void> => {
    const waiting = await refreshIndexes(loader, saved);
    for (const url of new Set([...saved, ...waiting, ...failures.keys()])) {
      try {
        const isUsed = await reload(loader, url);
        failures.delete(url);
        overlay.clear(url);
        if (isUsed) listener.onReload({ url, label: pathOf(url) });
      } catch (thrown) {
        fail(url, thrown, !saved.includes(url));
      }
    }
  };
  let queue = Promise.resolve();
  new EventSource(source).onmessage = ({ data }: MessageEvent<string>) => {
    const { files } = JSON.parse(data) as { files: string[] };
    const saved = files.map((path) => placeAt(new URL(path, source).href).url);
    queue = queue.then(() => apply(saved));
  };
}

const pathOf = (url: string): string => decodePath(new URL(url).pathname);

/** Returns the files that name one which has only now arrived, and so were built without it. */
async function refreshIndexes({ bundles }: Loader, saved: readonly string[]): Promise<string[]> {
  const waiting: string[] = [];
  for (const bundle of bundles.all()) {
    if (isPack(bundle.source) || !saved.some((url) => url.startsWith(bundle.address))) continue;
    const known = new Set(bundle.index.files.keys());
    // In the middle of a swap there is no index. Each file's own download then says what is wrong.
    await bundle.source.refresh(bundle.node.signal).catch(ignore);
    for (const path of bundle.index.files.keys()) bundle.catalog.add(path);
    for (const [path, { refs = [] }] of bundle.index.files) {
      if (refs.some((ref) => !known.has(ref) && bundle.index.files.has(ref)))
        waiting.push(placeIn(bundle, path).url);
    }
  }
  return waiting;
}

/** Returns whether anything live was built from the file. */
async function reload({ graph, files }: Loader, url: string): Promise<boolean> {
  if (!graph.find(fileId(url))) return false;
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
    if (isModel(node)) for (const holder of holdersOf(node)) await rememberOriginal(holder);
    const reach = await applyValue(node, await node.build(node), readers.has(node));
    const holders = reach === 'nobody' ? [] : holdersOf(node);
    const next =
      reach === 'cubes'
        ? holders.flatMap(holdersOf).filter((holder) => holder.id?.role === 'texture')
        : holders.filter((holder) => reach === 'holders' || isModel(holder));
    for (const holder of next) if (isReloadable(holder)) due.add(holder);
  }
  return readers.size > 0;
}

const isModel = ({ id }: GraphNode): boolean => id?.role === PARSED_MODEL;

/** While its model is still the old one, a resource can be built again as it was before the app changed it. */
async function rememberOriginal(node: GraphNode): Promise<void> {
  const { value } = node;
  if (value instanceof Object3D && !origins.has(value) && node.build)
    linkToOriginal(value, (await node.build(node)) as Object3D);
}
