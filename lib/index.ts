import type { Library, Options } from './api.js';
import { FEATURES } from './feature-list.js';
import { LibraryCore } from './library.js';
import type { Host } from './load/loader.js';
import { pageUrl } from './sources/request.js';

export type {
  Handle,
  KnownRef,
  Library,
  LibraryEvents,
  LoadOptions,
  Options,
  ValueOf,
  ValuesOf,
} from './api.js';
export type { EventHandle } from './base/emitter.js';
export { BundleError, type ErrorCode } from './base/error.js';
export type { Limits } from './base/limits.js';
export type { Warning, WarningCode } from './base/warning.js';
export type { Format, FormatContext } from './kinds/custom.js';
export { applyShadowMaterials } from './kinds/object/shadows.js';
export type { Placement } from './kinds/model/static/batches.js';
export type { Values } from './kinds/scope/scope.js';
export type { BundleValue, ResourceFolder } from './load/bundle-value.js';
export type { Detail, StreamOptions } from './load/loader.js';
export type { Progress } from './sources/progress.js';

export interface LibraryOptions extends Options {
  /** What a bundle's modules get for an id from outside the bundle. `three` is always there. */
  modules?: Record<string, unknown> | ((id: string) => unknown);
}

/**
 * A library for a page with no RequireJS. Every relative name counts from `baseUrl`, and that from the page.
 * @example
 * const library = createLibrary({ baseUrl: 'bundles' });
 * scene.add(await library.load('object!level.bundle/dock.json'));
 */
export function createLibrary({ baseUrl, modules = {}, ...options }: LibraryOptions = {}): Library {
  // With no page, as on a server, a relative address becomes one that a request refuses with the reason.
  const { href } = new URL(baseUrl || '.', pageUrl() ?? 'file:///');
  const base = href.split('?')[0].replace(/\/?$/, '/');
  const settings = { ...options, baseUrl: href };
  const host: Host = {
    options: () => settings,
    baseUrl: () => base,
    features: FEATURES,
    async require(id) {
      if (id === 'three') return core.loader.features.load('three');
      const value = await (typeof modules === 'function'
        ? modules(id)
        : Object.hasOwn(modules, id)
          ? modules[id]
          : undefined);
      if (value === undefined && /^three\/(webgpu|tsl)$/.test(id))
        return core.loader.features.load(id.slice('three/'.length));
      if (value === undefined) throw new Error("add it to createLibrary's modules option");
      return value;
    },
  };
  const core = new LibraryCore(host);
  return core.api;
}
