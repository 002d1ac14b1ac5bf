import { isUnreadable, through } from '../base/error.js';
import type { FileScope } from './file-scope.js';
import type { IndexedResource } from '../formats/bundle-index.js';
import { custom } from '../kinds/registry.js';
import { FILE_KINDS } from '../names/kinds.js';
import { paced } from '../base/pacing.js';
import { placeIn, type Bundle } from '../locate/place.js';

export const MAIN_MODULE = 'main.js';

export interface ResourceFolder {
  [name: string]: unknown;
}

/** What `main.js` exports, or an empty object, with the bundle's resources by kind and folder. */
export interface BundleValue {
  RESOURCES: Record<string, ResourceFolder>;
  [exported: string]: unknown;
}

/** `bundle!`: the bundles that the index lists, every resource in it, and then main.js. */
export async function loadBundle(scope: FileScope): Promise<BundleValue> {
  const bundle = scope.place.bundle as Bundle;
  const { registry } = scope;
  const added = registry.extended ? (await custom()).registeredResources(registry, bundle.index) : [];
  const resources = [...bundle.index.resources, ...added];
  const [values] = await Promise.all([
    Promise.all(resources.map((resource) => paced(() => loadResource(scope, bundle, resource)))),
    ...bundle.index.bundles.map((name) => scope.loadAny(`bundle!${name}`, 'bundle')),
  ]);

  const RESOURCES: Record<string, ResourceFolder> = Object.fromEntries(FILE_KINDS.map((kind) => [kind, {}]));
  resources.forEach(({ kind, name }, at) => {
    if (values[at] !== undefined) put(RESOURCES, [kind, ...name.split('/')], values[at]);
  });

  const hasMain = bundle.index.files.has(MAIN_MODULE) || !bundle.index.complete;
  const exported = hasMain ? await scope.loader.runModule(scope, placeIn(bundle, MAIN_MODULE)) : undefined;
  // A frozen export cannot take a property, and another bundle's value must not. An object that inherits from it can.
  const value = Object(exported ?? {}) as object;
  const target =
    Object.isExtensible(value) && !('RESOURCES' in value) ? value : (Object.create(value) as object);
  return define(target, 'RESOURCES', RESOURCES) as BundleValue;
}

async function loadResource(
  scope: FileScope,
  bundle: Bundle,
  { kind, name, path }: IndexedResource,
): Promise<unknown> {
  const ref = `${kind}!${bundle.name}/${name}`;
  try {
    return await scope.loader.loadAt(scope.node, placeIn(bundle, path), ref);
  } catch (error) {
    if (!isUnreadable(error) || error.ref) {
      throw through(error, ref, {
        label: `${bundle.name}/index.js`,
        url: scope.url,
        written: name,
        field: kind,
      });
    }
    scope.loader.warn({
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

function put(root: ResourceFolder, segments: readonly string[], value: unknown): void {
  let folder = root;
  for (const segment of segments.slice(0, -1)) {
    if (!Object.hasOwn(folder, segment)) define(folder, segment, {});
    folder = folder[segment] as ResourceFolder;
  }
  define(folder, segments[segments.length - 1], value);
}
