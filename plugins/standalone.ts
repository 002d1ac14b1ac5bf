import module from 'module';
import { fileName, folderOf, isRelative, joinPath } from '../lib/names/paths.js';
import { normalizeName } from '../lib/names/reference.js';
import type { Context, Plugin, Registered } from './context.js';

// The build copies this to mesh.js, texture.js and so on, for apps that use a plugin before they have loaded
// the package. It depends on nothing, so that the r.js optimizer can run it in Node.

const { id } = module as unknown as { id: string };
const kind = fileName(id);

type Package = Record<symbol, { context: Context; pluginFor: (kind: string, prefix: string) => Plugin }>;

export default {
  normalize: (name, resolve) => normalizeName(kind, name, resolve),
  load(name, require, onLoad, config) {
    if (config.isBuild) return onLoad();
    const load = (library: Package): void => {
      const { context, pluginFor } = library[Symbol.for('three-bundles.plugin')];
      const standIns = standInsFor(context, `${id}!${name}`);
      pluginFor(kind, id).load(name, require, onLoad, config, { standIns, written: asWritten(standIns[0]) });
    };
    require(['three-bundles'], load, onLoad.error);
  },
} satisfies Plugin;

/** An id that is asked for before its plugin has loaded waits under a stand-in id. */
function standInsFor({ registry }: Context, wanted: string): Registered[] {
  return Object.values(registry).filter(
    (module): module is Registered =>
      module?.map.unnormalized === true && module.depMaps.some((map) => map.id === wanted),
  );
}

/** RequireJS resolves a stand-in's `./` by itself, which loses what that means for a bundle. */
function asWritten(standIn?: Registered): string | undefined {
  const name = standIn?.map.originalName.replace(/^.*?!/, '');
  if (name === undefined || !isRelative(name)) return undefined;
  return normalizeName(kind, name, (path) => joinPath(folderOf(standIn?.map.parentMap?.name ?? ''), path));
}
