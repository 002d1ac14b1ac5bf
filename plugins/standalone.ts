import module from 'module';
import { fileName } from '../lib/names/paths.js';
import { normalizeName } from '../lib/names/reference.js';
import type { Plugin } from './context.js';

// The build copies this to mesh.js, texture.js and so on, for apps that use a plugin before they have loaded
// the package. It depends on nothing, so that the r.js optimizer can run it in Node.

const { id } = module as unknown as { id: string };
const kind = fileName(id);

type Package = Record<symbol, (kind: string, prefix: string) => Plugin>;

export default {
  normalize: (name, resolve) => normalizeName(kind, name, resolve),
  load(name, require, onLoad, config) {
    if (config.isBuild) return onLoad();
    const load = (library: Package): void =>
      library[Symbol.for('three-bundles.plugin')](kind, id).load(name, require, onLoad, config);
    require(['three-bundles'], load, onLoad.error);
  },
} satisfies Plugin;
