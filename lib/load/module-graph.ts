import { BundleError, messageOf } from '../base/error.js';
import { decodeText } from '../formats/text.js';
import type { GraphNode } from '../graph/graph.js';
import type * as Scripts from '../kinds/script/script.js';
import type { Place } from '../locate/place.js';
import { encodePath, isRelative } from '../names/paths.js';
import { parseReference } from '../names/reference.js';
import type { LoadContext } from './context.js';
import { requestFor } from './files.js';
import type { Module } from './modules/definition.js';
import { evaluateText, evaluateUrl, withoutComments, type DefineCall } from './modules/evaluate.js';
import { runFile } from './modules/file.js';

/** The role of the node that has what an AMD module exports. */
export const MODULE = 'module exports';

/** The modules that are loading, for a dependency that leads back to one of them. */
const unfinished = new WeakMap<GraphNode, Module>();

/** What the AMD module at a place exports. It runs once for as long as anything holds it. */
export const runModule = ({ loader, node }: LoadContext, place: Place, ref: string): Promise<unknown> =>
  loader.build(node, place, { role: MODULE, ref }, run);

async function run(context: LoadContext): Promise<unknown> {
  const { loader, node, label, url } = context;
  const moduleFor = (id: string): Module => ({
    id,
    uri: url,
    exports: {},
    config: () => loader.host.moduleConfig?.(id) ?? {},
  });
  const module = moduleFor(label.replace(/\.js$/, ''));
  unfinished.set(node, module);
  return runFile(await evaluate(context), module, {
    moduleFor,
    resolve: (id) => resolve(context, id),
    toUrl: (path) => new URL(encodePath(path), url).href,
  });
}

async function evaluate(context: LoadContext): Promise<DefineCall[]> {
  const { place, loader } = context;
  const { sender, network } = loader;
  const { nonce } = loader.host.options();
  const url = requestFor(place)?.url;
  // A script element cannot send the app's headers.
  const byUrl = async (seconds: number): Promise<DefineCall[] | undefined> =>
    url && !sender.privateSettings(url)?.headers
      ? evaluateUrl(sender.decorate(url), seconds, nonce)
      : undefined;

  // An unlisted file is fetched first, to learn whether it is there.
  const record = place.bundle?.index.files.get(place.path);
  const isKnown = !place.bundle || (record !== undefined && record.size !== 0);
  const calls = isKnown && !loader.isLive ? await byUrl(network.stallSeconds) : undefined;
  if (calls?.length) return calls;
  const text = decodeText(await context.bytes());
  // A script that has run and has no `define` in it must not run twice.
  if (calls ? !/\bdefine\b/.test(text) : withoutComments(text).trim() === '') return [];
  try {
    return evaluateText(text, place.url, nonce);
  } catch (error) {
    // The file has just arrived, so this time a long wait is no stall.
    const allowed = (error as BundleError).code === 'UNSUPPORTED' && (await byUrl(10 * network.stallSeconds));
    if (!allowed) throw error;
    return allowed;
  }
}

export async function resolve(context: LoadContext, id: string): Promise<unknown> {
  const { registry, router, client, features } = context.loader;
  if (registry.knows(id)) return context.loadAny(id);
  const reference = parseReference(id);
  // The text plugin could not reach into a pack.
  if (reference?.kind === 'text' && isRelative(reference.path))
    return decodeText(await context.read(reference.path));
  if (id === 'three-bundles') return client.api;
  if (id === 'three-bundles/scripts') return (await features.load<typeof Scripts>('scripts')).publicModule();
  const isBundled = !reference && (isRelative(id) || router.namesBundle(id, context.place.bundle));
  return context.following(id, undefined, () =>
    isBundled ? loadSibling(context, id) : loadOutside(context, id),
  );
}

async function loadSibling(context: LoadContext, id: string): Promise<unknown> {
  const { loader, node } = context;
  const place = await loader.locator.locateModule(node, id, context.place);
  // As in RequireJS, modules may need each other. The later one gets what the earlier has so far, and does not hold it.
  const other = loader.graph.find({ role: MODULE, url: place.url });
  if (!other?.reach().has(node)) return runModule(context, place, id);
  return other.state === 'built' ? other.value : unfinished.get(other)?.exports;
}

async function loadOutside({ loader, node, url }: LoadContext, id: string): Promise<unknown> {
  const waitsForAsker = (ref: string): boolean => {
    const resource = loader.registry.knows(ref) ? loader.peek(ref, 'module') : undefined;
    const waiting = resource && loader.graph.find(resource);
    return node.state === 'building' && waiting?.reach().has(node) === true;
  };
  // Another plugin does not know where this module is.
  const reference = parseReference(id);
  const absolute =
    reference && isRelative(reference.path) ? `${reference.kind}!${new URL(reference.path, url).href}` : id;
  try {
    return await loader.host.require(absolute, waitsForAsker);
  } catch (cause) {
    if (cause instanceof BundleError) throw cause;
    throw new BundleError('NOT_FOUND', `is a module that the app could not provide: ${messageOf(cause)}`, {
      cause,
    });
  }
}
