import { BundleError } from '../lib/base/error.js';
import type { Context, Plugin } from './context.js';

type Define = (id: string, dependencies: [], plugin: () => Plugin) => void;

/**
 * Gives a function that makes plugins answer to their names. Until a plugin has been instantiated, RequireJS does not
 * ask it to normalise names, so each is, at once.
 */
export function activator(
  context: Context,
  packageName: string,
  create: (kind: string, id: string) => Plugin,
): (kinds: readonly string[]) => void {
  const { define } = globalThis as unknown as { define: Define };
  /** The kinds whose name is that of one of the app's own modules, such as its `sound.js`. */
  const taken = new Set<string>();
  const { prototype } = context.Module;
  const { enable } = prototype;
  const redirect = (id: unknown): unknown =>
    typeof id === 'string' && taken.has(id.slice(0, Math.max(id.indexOf('!'), 0)))
      ? `${packageName}/plugins/${id}`
      : id;
  prototype.enable = function (this: typeof prototype): void {
    if (taken.size > 0) this.depMaps &&= this.depMaps.map(redirect);
    enable.call(this);
  };

  return (kinds) => {
    const unmapped = context.makeRequire(null, { skipMap: true });
    const ids = kinds.map((kind) => {
      if (unmapped.specified(kind) || Object.hasOwn(context.config.paths, kind)) taken.add(kind);
      const id = taken.has(kind) ? `${packageName}/plugins/${kind}` : kind;
      define(id, [], () => explained(create(kind, id), kind));
      return id;
    });
    unmapped(ids);
  };
}

/** An app that asks for a module of its own by this name, with nothing to show that it has one, gets the plugin. */
function explained(plugin: Plugin, kind: string): Plugin {
  const refuse = (): never => {
    throw new BundleError(
      'UNSUPPORTED',
      `is the ${kind}! plugin of three-bundles. If the app has a module of that name, list it in RequireJS's paths.`,
      { ref: kind },
    );
  };
  const load: Plugin['load'] = (...args) => (args.length < 4 ? refuse() : plugin.load(...args));
  return new Proxy(
    { ...plugin, load },
    {
      get: (target, key) =>
        key in target || typeof key === 'symbol' || /^(then|__esModule)$/.test(key)
          ? Reflect.get(target, key)
          : refuse(),
    },
  );
}
