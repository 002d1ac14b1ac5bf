import type { Host } from './load/host.js';
import { LibraryCore, type Library } from './library.js';
import type { Options } from './options.js';

export type { BundleValue, ResourceFolder } from './load/bundle-value.js';
export type { EventHandle } from './base/emitter.js';
export { BundleError, type ErrorCode } from './base/error.js';
export type { Format, FormatContext } from './kinds/custom.js';
export type { Values } from './kinds/scope/scope.js';
export { applyShadowMaterials } from './kinds/object/shadows.js';
export type { KnownRef, Library, LibraryEvents, LoadOptions, ValueOf } from './library.js';
export type { Limits } from './base/limits.js';
export type { Options } from './options.js';
export type { Progress } from './sources/progress.js';
export type { Warning, WarningCode } from './base/warning.js';

export interface LibraryOptions extends Options {
  /** What a bundle's modules get for an id from outside the bundle. `three` is always there. */
  modules?: Record<string, unknown> | ((id: string) => unknown);
}

/** A library for a page with no RequireJS. Every relative name counts from `baseUrl`, and that from the page. */
export function createLibrary({ baseUrl, modules = {}, ...options }: LibraryOptions = {}): Library {
  const base = new URL(
    (baseUrl || '.').replace(/\/?$/, '/'),
    globalThis.document?.baseURI ?? globalThis.location?.href,
  ).href;
  const host: Host = {
    options: () => options,
    baseUrl: () => base,
    async require(id) {
      const value = await (typeof modules === 'function'
        ? modules(id)
        : Object.hasOwn(modules, id)
          ? modules[id]
          : undefined);
      if (value === undefined) throw new Error("add it to createLibrary's modules option");
      return value;
    },
  };
  return new LibraryCore(host).api;
}
