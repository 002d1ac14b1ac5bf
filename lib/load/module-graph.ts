import * as three from 'three';
import { MAIN_MODULE } from './bundle-value.js';
import { BundleError, isMissing, messageOf, through } from '../base/error.js';
import type { FileScope } from './file-scope.js';
import { decodeText } from '../formats/text.js';
import type { Node } from '../graph/graph.js';
import type { Builder } from '../kinds/scope/scope.js';
import { lazy } from '../base/lazy.js';
import { keyOf } from './pipeline.js';
import { readDefinition, runDefinition, type Module } from './modules/definition.js';
import { evaluateText, evaluateUrl, withoutComments, type DefineCall } from './modules/evaluate.js';
import { encodePath, folderOf, isRelative, joinPath } from '../names/paths.js';
import { parseReference } from '../names/reference.js';
import { placeIn, type Place } from '../locate/place.js';
import { versionedUrl } from '../sources/folder.js';
import { privateSettings } from '../sources/private-request.js';

const scripts = lazy(() => import('../scripts/index.js'));

/** The modules that are loading, for a dependency that leads back to one of them. */
const unfinished = new WeakMap<Node, Module>();

/** What the AMD module at a place exports. It runs once for as long as anything holds it. */
export async function loadModule(scope: FileScope, place: Place): Promise<unknown> {
  if (place === scope.place) return build(scope, place, scope.ref);
  try {
    return await build(scope, place, `./${place.path}`);
  } catch (error) {
    // A 2015 index does not say whether there is a main.js.
    if (isMissing(error) && !place.bundle?.index.complete) return undefined;
    throw through(error, `${place.bundle?.name}/${place.path}`, {
      label: scope.label,
      url: scope.url,
      written: MAIN_MODULE,
    });
  }
}

function build({ loader, node }: FileScope, place: Place, ref: string): Promise<unknown> {
  return loader.build(node, place, 'module', run as Builder<unknown>, { ref });
}

async function run(scope: FileScope): Promise<unknown> {
  const { place, node } = scope;
  const module: Module = {
    id: scope.label.replace(/\.js$/, ''),
    uri: place.url,
    exports: {},
    config: () => ({}),
  };
  unfinished.set(node, module);
  // No code runs from a pack before all of it has passed its checks.
  await place.bundle?.node.remainder;
  return runDefinition(readDefinition(await evaluate(scope)), module, {
    resolve: (id) => resolve(scope, id),
    toUrl: (path) => new URL(encodePath(path), place.url).href,
  });
}

async function evaluate(scope: FileScope): Promise<DefineCall[]> {
  const { loader, place } = scope;
  const { host } = loader;
  const { nonce } = host.options();
  const record = place.bundle?.index.files.get(place.path);
  const url = versionedUrl(place.url, record);
  const byUrl = async (): Promise<DefineCall[] | undefined> =>
    evaluateUrl(host.decorate?.(url) ?? url, loader.network.stallSeconds, nonce);

  // A script element can send no headers, and an unlisted file is fetched first to learn whether it is there.
  const addressable = !place.bundle?.source.pack && !privateSettings(host, url)?.headers;
  const direct =
    addressable && !loader.live && (!place.bundle || (record !== undefined && record.size !== 0));
  const calls = direct ? await byUrl() : undefined;
  if (calls?.length) return calls;
  const text = decodeText(await scope.bytes());
  // A script that has run and has no `define` in it must not run twice.
  if (calls ? !/\bdefine\b/.test(text) : withoutComments(text).trim() === '') return [];
  try {
    return evaluateText(text, place.url, nonce);
  } catch (error) {
    const allowed = addressable && (error as BundleError).code === 'UNSUPPORTED' && (await byUrl());
    if (!allowed) throw error;
    return allowed;
  }
}

async function resolve(scope: FileScope, id: string): Promise<unknown> {
  const { loader } = scope;
  const reference = parseReference(id);
  if (reference && (reference.kind === 'bundle' || loader.registry.has(reference.kind)))
    return scope.loadAny(id);
  // The text plugin could not reach into a pack.
  if (reference?.kind === 'text' && isRelative(reference.path))
    return decodeText(await scope.read(reference.path));
  if (id === 'three') return three;
  if (id === 'three-bundles') return loader.library;
  if (id === 'three-bundles/scripts') return scripts();
  const bundled = !reference && (isRelative(id) || scope.namesBundle(id));
  return scope.reach(id, undefined, () => (bundled ? loadSibling(scope, id) : loadOutside(scope, id)));
}

async function loadSibling(scope: FileScope, id: string): Promise<unknown> {
  const { loader, node, place: from } = scope;
  const path = id.endsWith('.js') ? id : `${id}.js`;
  const beside = isRelative(id) && joinPath(folderOf(from.path), path);
  const place =
    beside && from.bundle?.catalog.has(beside)
      ? placeIn(from.bundle, beside)
      : await loader.locator.locate(node, { kind: 'js', path }, from);
  // As in RequireJS, modules may need each other. The later one gets what the earlier has so far, and does not hold it.
  const other = loader.graph.nodes.get(keyOf('module', place));
  if (other?.reach().has(node)) return other.state === 'built' ? other.value : unfinished.get(other)?.exports;
  return build(scope, place, id);
}

async function loadOutside({ loader, place, node }: FileScope, id: string): Promise<unknown> {
  const reference = parseReference(id);
  const waitsForAsker = (ref: string): boolean => {
    const kind = parseReference(ref)?.kind ?? '';
    const key = kind === 'bundle' || loader.registry.has(kind) ? loader.peek(ref, 'module') : undefined;
    return (
      node.state === 'building' &&
      (loader.graph.nodes
        .get(key ?? '')
        ?.reach()
        .has(node) ??
        false)
    );
  };
  // Another plugin does not know where this module is.
  const absolute =
    reference && isRelative(reference.path)
      ? `${reference.kind}!${new URL(reference.path, place.url).href}`
      : id;
  try {
    return await loader.host.require(absolute, waitsForAsker);
  } catch (cause) {
    if (cause instanceof BundleError) throw cause;
    throw new BundleError('NOT_FOUND', `is a module that the app could not provide: ${messageOf(cause)}`, {
      cause,
    });
  }
}
