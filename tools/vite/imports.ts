import { basename, dirname, relative, resolve, sep } from 'node:path';
import type { Plugin } from 'vite';
import { isRelative } from '../../lib/names/paths.js';
import { PLUGIN_NAMES, parseReference } from '../../lib/names/reference.js';
import type { PluginOptions } from '../../plugins/vite/options.js';
import { findBundles } from '../disk/find-bundles.js';
import { isWithin, realPathOf } from '../disk/listing.js';
import { literal } from '../system/text.js';
import { bundlesFolder, libraryOptions } from './check-options.js';
import { IMPORTER_ID, LIBRARY_ID, PUBLIC_NAME, isVirtual, refOf, resourceId } from './module-ids.js';
import { CHUNK_REFS, IMPORTER_CODE, libraryCode, resourceCode } from './page-code.js';

/** Gives an app `virtual:three-bundles`, and imports such as `mesh!ships.bundle/ship.json`. */
export function importsPlugin(options: PluginOptions): Plugin {
  return {
    name: 'three-bundles:imports',
    enforce: 'pre',

    resolveId(source, importer) {
      if (source === PUBLIC_NAME) return LIBRARY_ID;
      if (isVirtual(source)) return source;
      const reference = parseReference(source);
      if (!reference || !PLUGIN_NAMES.includes(reference.kind)) return undefined;
      if (!importer || !isRelative(reference.path)) return resourceId(source);
      const folder = bundlesFolder(this.environment.config.root, options);
      const ref = nameInBundle(source, importer, findBundles(folder));
      if (ref) return resourceId(ref);
      return this.error(`${source}, which ${importer} imports, is in none of the bundles in ${folder}.`);
    },

    load(id) {
      const { base, command, consumer } = this.environment.config;
      const isServer = consumer === 'server';
      if (id === LIBRARY_ID) return libraryCode({ baseUrl: base, ...libraryOptions(options) }, isServer);
      if (id === IMPORTER_ID) return IMPORTER_CODE;
      const ref = refOf(id);
      if (ref === undefined) return undefined;
      return isServer ? 'export default undefined;' : resourceCode(ref, command === 'build');
    },

    // A bundler puts a chunk's modules one after another, so each would wait for the one before. The first starts all.
    renderChunk(code, { moduleIds }) {
      const refs = moduleIds.flatMap((id) => refOf(id) ?? []);
      if (refs.length === 0) return undefined;
      return { code: code.replaceAll(CHUNK_REFS, () => literal(refs.splice(0))), map: null };
    },
  };
}

/** A reference that is relative to a source file, by its bundle's name. Nothing if it leads to none of `bundles`. */
export function nameInBundle(ref: string, importer: string, bundles: readonly string[]): string | undefined {
  const reference = parseReference(ref);
  if (!reference || !isRelative(reference.path)) return undefined;
  const target = resolve(dirname(importer.split('?')[0]), reference.path);
  for (const bundle of bundles) {
    const folder = [bundle, realPathOf(bundle)].find((spelling) => isWithin(spelling, target));
    if (folder === undefined) continue;
    const inside = relative(folder, target).replaceAll(sep, '/');
    return `${reference.kind}!${basename(bundle)}${inside && '/'}${inside}`;
  }
  return undefined;
}
