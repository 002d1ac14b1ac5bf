import type { Options } from '../lib/api.js';

/**
 * The parts of a RequireJS 2.3 context that its public API leaves out. We need them to find our own context,
 * to keep `waitSeconds` off a download that is moving, and to forget an id.
 */
export interface Context {
  config: Config;
  registry: Record<string, Registered | undefined>;
  require: Require;
  load(id: string, url: string): void;
  nextTick(call: () => void): void;
  Module: { prototype: { depMaps: unknown[] | null; enable(): void } };
  makeRequire(parent: null, options: { skipMap: boolean }): Require;
  nameToUrl(name: string, extension: string, skipExtension: boolean): string;
  makeModuleMap(name: string, parent: null, isNormalized: boolean, applyMap: boolean): { id: string };
}

export interface Config {
  baseUrl: string;
  paths: Record<string, string | string[]>;
  config: Record<string, object | undefined>;
  urlArgs?: (id: string, url: string) => string;
  threeBundles?: Options;
  /** Set by the r.js optimizer. */
  isBuild?: boolean;
}

/** A module that is not defined yet. */
export interface Registered {
  map: {
    id: string;
    prefix?: string;
    originalName: string;
    unnormalized: boolean;
    parentMap?: { name: string };
  };
  module?: unknown;
  inited?: boolean;
  error?: unknown;
  depCount: number;
  depMaps: { id: string }[];
  events: object;
}

export type OnLoad = ((value?: unknown) => void) & { error(error: unknown): void };

/** What a stand-alone plugin has learnt of an id that was asked for before the plugin had loaded. */
export interface EarlyRequest {
  standIns?: Registered[];
  written?: string;
}

export interface Plugin {
  normalize(name: string, resolve: (id: string) => string): string;
  load(name: string, require: Require, onLoad: OnLoad, config: Config, early?: EarlyRequest): void;
}

/** The context that is running this module's factory. */
export function contextOf(module: { id: string }): Context {
  const { contexts } = (requirejs as unknown as { s: { contexts: Record<string, Context> } }).s;
  const context = Object.values(contexts).find(({ registry }) => registry[module.id]?.module === module);
  if (!context) throw new Error('three-bundles needs RequireJS 2.3, or ES modules.');
  return context;
}

/**
 * Hides a plugin's resource from `waitSeconds`, which times out every module that has not been initialised,
 * by making it look like one that only waits for a dependency. Returns a function that undoes this.
 */
export function exemptFromTimeout(modules: readonly Registered[]): () => void {
  const set = (exempt: boolean): void => {
    for (const module of modules) {
      module.inited = exempt;
      module.depCount += exempt ? 1 : -1;
    }
  };
  set(true);
  return () => set(false);
}

/** Lets the id be required afresh, without waking the callbacks that have already had their errback. */
export function forget(context: Context, id: string): void {
  const module = context.registry[id];
  if (module) module.events = {};
  context.require.undef(id);
}

/** Forgets each module that is ours and has failed, and each that would wait for one of those for ever. */
export function forgetFailures(context: Context, isOurs: (id: string) => boolean): void {
  const modules = Object.values(context.registry).filter(
    (module): module is Registered => module !== undefined && isOurs(module.map.id),
  );
  const failed = new Set(modules.filter(({ error }) => error).map(({ map }) => map.id));
  for (const id of failed) {
    for (const { map, depMaps } of modules)
      if (depMaps.some((dependency) => dependency.id === id)) failed.add(map.id);
  }
  for (const id of failed) forget(context, id);
}
