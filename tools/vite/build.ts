import { readFile } from 'node:fs/promises';
import { posix, resolve } from 'node:path';
import type { Plugin, Rollup } from 'vite';
import type { PluginOptions } from '../../plugins/vite/options.js';
import { Deployment, isHashed, type Contents } from '../deploy/deployment.js';
import { PACKS_LIST } from '../disk/built-folder.js';
import type { Packed } from './emit-packs.js';
import { ADDRESSES_ID, LIBRARY_FOLDER, FEATURES_ID } from './module-ids.js';

/** Gives a build its packs, and only the library's features that those need. */
export function buildPlugin(options: PluginOptions): Plugin {
  const builds = new WeakMap<object, Promise<Packed>>();
  const restorers = new WeakMap<object, () => void>();
  const pack = (context: Rollup.PluginContext): Promise<Packed> => {
    const packed =
      builds.get(context.environment) ??
      import('./emit-packs.js').then(({ emitPacks }) => emitPacks(context, options));
    builds.set(context.environment, packed);
    return packed;
  };
  return {
    name: 'three-bundles:build',
    apply: 'build',
    enforce: 'pre',
    applyToEnvironment: ({ config }) => config.consumer === 'client',

    buildStart() {
      builds.delete(this.environment);
    },

    resolveId: (source, importer) =>
      source === './feature-list.js' && importer?.startsWith(LIBRARY_FOLDER) ? FEATURES_ID : undefined,

    // The two modules that wait for the packs are imported by none of the app's, which Vite would hold up in turn.
    async load(id) {
      if (id === ADDRESSES_ID) return (await pack(this)).addressesCode;
      if (id === FEATURES_ID) return (await pack(this)).featuresCode;
      if (id.startsWith(LIBRARY_FOLDER) && /^[\w-]+\.js$/.test(id.slice(LIBRARY_FOLDER.length)))
        keepChunksApart(this, await readFile(id, 'utf8'));
      return undefined;
    },

    // Vite empties its folder between these two, while pages of the deployments before may still be open.
    buildEnd(error) {
      const { root, build } = this.environment.config;
      if (error || !build.write || !builds.has(this.environment)) return;
      restorers.set(this.environment, deploymentIn(resolve(root, build.outDir)).backUp());
    },

    renderStart() {
      restorers.get(this.environment)?.();
      restorers.delete(this.environment);
    },

    generateBundle: {
      // Vite makes its pages in this hook too.
      order: 'post',
      async handler({ dir }, bundle, isWrite) {
        const { pages, hasPacks } = (await builds.get(this.environment)) ?? {};
        const hashed: Contents = new Map();
        for (const [name, file] of Object.entries(bundle)) {
          const edit = pages?.get(name);
          if (edit && file.type === 'asset') file.source = edit(Buffer.from(file.source).toString());
          if (isHashedByVite(name)) hashed.set(name, () => (file.type === 'asset' ? file.source : file.code));
        }
        if (hasPacks && isWrite && dir) deploymentIn(dir).write(hashed);
      },
    },
  };
}

/** An open page needs its deployment's lazy chunks as much as its pieces, since the decoders are among them. */
const isHashedByVite = (path: string): boolean => isHashed(path) || /-[\w-]{8}\.(js|css|wasm)$/.test(path);

const deploymentIn = (out: string): Deployment => new Deployment(out, PACKS_LIST, isHashedByVite);

/**
 * A module that awaits a resource at its top level has not finished running, so a lazy chunk that imported the library
 * from that module's file would wait for ever. Each chunk that one of the library's entries imports gets its own file.
 */
function keepChunksApart(context: Rollup.PluginContext, entry: string): void {
  for (const [, path] of entry.matchAll(/^(?:import|export)\b.*'(\.\/chunks\/[^']+)';$/gm)) {
    const name = `three-bundles-${posix.basename(path).replace(/-[\w-]{8}\.js$/, '')}`;
    context.emitFile({ type: 'chunk', id: posix.join(LIBRARY_FOLDER, path), name, preserveSignature: false });
  }
}
