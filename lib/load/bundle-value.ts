import { addChainLink, isMissing, isUnreadable } from '../base/error.js';
import { paced } from '../base/pacing.js';
import type { IndexedResource } from '../formats/bundle-index.js';
import { restPoses } from '../kinds/model/plugins.js';
import { labelOf, placeIn, type Bundle } from '../locate/place.js';
import { FILE_KINDS } from '../names/reference.js';
import type { LoadContext } from './context.js';

const MAIN_MODULE = 'main.js';

export interface ResourceFolder {
  [name: string]: unknown;
}

/** What `main.js` exports, or an empty object, with the bundle's resources by kind and folder. */
export interface BundleValue<Known = unknown> {
  RESOURCES: Known & Record<string, ResourceFolder>;
  [exported: string]: unknown;
}

/** `bundle!`: the bundles that the index lists, every resource in it, and then main.js. */
export async function loadBundle(context: LoadContext): Promise<BundleValue> {
  const { registry } = context.loader;
  const bundle = context.place.bundle as Bundle;
  const resources = [...bundle.index.resources, ...registry.unlistedResources(bundle.index)];
  const listed = bundle.index.bundles.map((name) => `bundle!${name}`);
  const [values] = await Promise.all([
    Promise.all(resources.map((resource) => paced(() => loadResource(context, bundle, resource)))),
    ...listed.map((ref) => context.loadAny(ref, 'bundle')),
  ]);

  const RESOURCES: Record<string, ResourceFolder> = Object.fromEntries(FILE_KINDS.map((kind) => [kind, {}]));
  // An animated mesh's object comes first, so that a file of the same name in object/ takes its place.
  for (const [at, resource] of resources.entries()) {
    if (!restPoses.has(values[at] as object)) continue;
    const object = { ...resource, kind: 'object' };
    put(RESOURCES, object, await loadResource(context, bundle, object));
  }
  resources.forEach((resource, at) => values[at] !== undefined && put(RESOURCES, resource, values[at]));

  const hasMain = bundle.index.files.has(MAIN_MODULE) || !bundle.index.complete;
  const exported = hasMain ? await runMain(context, bundle) : undefined;
  // A frozen export cannot take a property, and another bundle's value must not. An object that inherits from it can.
  const value = Object(exported ?? {}) as object;
  const target =
    Object.isExtensible(value) && !('RESOURCES' in value) ? value : (Object.create(value) as object);
  return define(target, 'RESOURCES', RESOURCES) as BundleValue;
}

async function runMain(context: LoadContext, bundle: Bundle): Promise<unknown> {
  const place = placeIn(bundle, MAIN_MODULE);
  try {
    return await context.run(place, `./${MAIN_MODULE}`);
  } catch (error) {
    // A 2015 index does not say whether there is a main.js.
    if (isMissing(error) && !bundle.index.complete) return undefined;
    throw addChainLink(error, labelOf(place), {
      label: context.label,
      url: context.url,
      written: MAIN_MODULE,
    });
  }
}

async function loadResource(
  { loader, node, place }: LoadContext,
  bundle: Bundle,
  { kind, name, path }: IndexedResource,
): Promise<unknown> {
  const ref = `${kind}!${bundle.name}/${name}`;
  try {
    return await loader.resource(node, placeIn(bundle, path), { role: kind, ref });
  } catch (error) {
    if (!isUnreadable(error) || error.ref) {
      throw addChainLink(error, ref, {
        label: `${bundle.name}/index.js`,
        url: place.url,
        written: name,
        field: kind,
      });
    }
    loader.client.onWarning({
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
