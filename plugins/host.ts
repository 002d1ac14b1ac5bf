import { lazy } from '../lib/base/lazy.js';
import { FEATURES } from '../lib/feature-list.js';
import type { Host } from '../lib/load/loader.js';
import { encodePath, isRelative } from '../lib/names/paths.js';
import { pageUrl } from '../lib/sources/request.js';
import type { Context } from './context.js';

const outside = lazy(() => import('./require-outside.js'));

/** RequireJS's rules for names and URLs, as the library's surroundings. */
export function requireJsHost(context: Context, addKind: (kind: string) => void): Host {
  const { config } = context;
  // Relative addresses count from where the page was when they were configured, and do not follow `pushState`.
  let fixed = { baseUrl: config.baseUrl, page: pageUrl() };
  const page = (): string | undefined =>
    (fixed = fixed.baseUrl === config.baseUrl ? fixed : { baseUrl: config.baseUrl, page: pageUrl() }).page;
  const baseUrl = (): string => new URL(config.baseUrl, page()).href;
  const locate = (id: string): string => new URL(context.nameToUrl(id, '', true).split('?')[0], page()).href;
  return {
    options: () => config.threeBundles ?? {},
    baseUrl,
    features: FEATURES,
    addKind,
    moduleConfig: (id) => config.config[id],
    relocate(path) {
      // RequireJS escapes nothing, so it is given only the part that `paths` has a rule for.
      const segments = path.split('/');
      for (let count = segments.length; count > 0; count--) {
        const prefix = segments.slice(0, count).join('/');
        if (!Object.hasOwn(config.paths, prefix)) continue;
        const rest = encodePath(segments.slice(count).join('/'));
        const folder = locate(`${prefix}/_`).slice(0, -1);
        return rest ? folder + rest : folder.slice(0, -1);
      }
      return undefined;
    },
    alias: (path) =>
      path.includes('!') || isRelative(path) ? path : context.makeModuleMap(path, null, false, true).id,
    decorate: (url) => (config.urlArgs && /^https?:/.test(url) ? url + config.urlArgs(url, url) : url),
    addresses: () =>
      Object.values(config.paths)
        .flat()
        .map((path) => new URL(path, baseUrl()).href),
    require: async (...args) => (await outside()).requireOutside(context, ...args),
  };
}
