import { addChainLink, isUnreadable } from '../base/error.js';
import { paced } from '../base/pacing.js';
import type { Warning } from '../base/warning.js';
import type { IndexedResource } from '../formats/bundle-index.js';
import { restPoses } from '../kinds/model/plugins.js';
import type { Registry } from '../kinds/registry.js';
import { placeIn, type Bundle, type Place } from '../locate/place.js';
import { FILE_KINDS } from '../names/kinds.js';
import type { Pipeline } from './pipeline.js';
import { following, type Task } from './task.js';

const MAIN_MODULE = 'main.js';

export interface ResourceFolder {
  [name: string]: unknown;
}

/** What `main.js` exports, or an empty object, with the bundle's resources by kind and folder. */
export interface BundleValue<Known = unknown> {
  RESOURCES: Known & Record<string, ResourceFolder>;
  [exported: string]: unknown;
}

/** What `bundle!` uses of the library. */
export interface BundleSupplies {
  pipeline: Pipeline;
  registry: Registry;
  warn(warning: Warning): void;
  runMain(task: Task, place: Place): Promise<unknown>;
}

/** `bundle!`: the bundles that the index lists, every resource in it, and then main.js. */
export async function loadBundle(task: Task, supplies: BundleSupplies): Promise<BundleValue> {
  const { node, place } = task;
  const { pipeline, registry, runMain } = supplies;
  const bundle = place.bundle as Bundle;
  const resources = [...bundle.index.resources, ...registry.unlistedResources(bundle.index)];
  const listed = bundle.index.bundles.map((name) => `bundle!${name}`);
  const [values] = await Promise.all([
    Promise.all(resources.map((resource) => paced(() => loadResource(task, bundle, resource, supplies)))),
    ...listed.map((ref) => following(place, ref, 'bundle', () => pipeline.load(node, ref, place))),
  ]);

  const RESOURCES: Record<string, ResourceFolder> = Object.fromEntries(FILE_KINDS.map((kind) => [kind, {}]));
  // An animated mesh's object comes first, so that a file of the same name in object/ takes its place.
  for (const [at, resource] of resources.entries()) {
    if (!restPoses.has(values[at] as object)) continue;
    const object = { ...resource, kind: 'object' };
    put(RESOURCES, object, await loadResource(task, bundle, object, supplies));
  }
  resources.forEach((resource, at) => values[at] !== undefined && put(RESOURCES, resource, values[at]));

  const hasMain = bundle.index.files.has(MAIN_MODULE) || !bundle.index.complete;
  const exported = hasMain ? await runMain(task, placeIn(bundle, MAIN_MODULE)) : undefined;
  // A frozen export cannot take a property, and another bundle's value must not. An object that inherits from it can.
  const value = Object(exported ?? {}) as object;
  const target =
    Object.isExtensible(value) && !('RESOURCES' in value) ? value : (Object.create(value) as object);
  return define(target, 'RESOURCES', RESOURCES) as BundleValue;
}

async function loadResource(
  { node, place }: Task,
  bundle: Bundle,
  { kind, name, path }: IndexedResource,
  { pipeline, warn }: BundleSupplies,
): Promise<unknown> {
  const ref = `${kind}!${bundle.name}/${name}`;
  try {
    return await pipeline.loadAt(node, placeIn(bundle, path), ref);
  } catch (error) {
    if (!isUnreadable(error) || error.ref) {
      throw addChainLink(error, ref, {
        label: `${bundle.name}/index.js`,
        url: place.url,
        written: name,
        field: kind,
      });
    }
    warn({
      code: 'SKIPPED',
      ref,
      url: placeIn(bundle, path).url,
      message: `${ref} is skipped: it ${error.problem}`,
    });
    return undefined;
  }
}

/** Unlike assignment, this makes a plain property of a file called `__proto__`. */
const define = (object: object, key: string, value: unknown): object =>
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });

function put(root: ResourceFolder, { kind, name }: IndexedResource, value: unknown): void {
  const segments = [kind, ...name.split('/')];
  let folder = root;
  for (const segment of segments.slice(0, -1)) {
    if (!Object.hasOwn(folder, segment)) define(folder, segment, {});
    folder = folder[segment] as ResourceFolder;
  }
  define(folder, segments[segments.length - 1], value);
}
