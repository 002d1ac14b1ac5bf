import { reencodedAs } from '../../lib/formats/pack/prwb.js';
import { EXTENSIONS } from '../../lib/kinds/file-kinds.js';
import { extensionOf } from '../../lib/names/paths.js';
import type { BuiltPack } from '../build/manifest.js';
import { isDependency, type AppModule } from './app-modules.js';

// A bundler keeps each part of three that any of the library's chunks imports, and puts it in the file that every page
// downloads. So a chunk that is never fetched still costs, until the import() that leads to it is gone.

/** A file of these formats can have an image of any format inside it. */
const CONTAINERS = ['gltf', 'glb', 'fbx', 'dae'];

/** Chunks of dist/esm, each with the extensions of the unbaked files that need it. */
const NEEDED_FOR: Record<string, readonly string[]> = {
  collada: ['dae'],
  fbx: ['fbx'],
  gltf: ['gltf', 'glb'],
  obj: ['obj', 'mtl'],
  ...Object.fromEntries(['ply', 'prwm', 'stl'].map((name) => [name, [name]])),
  ...Object.fromEntries(
    ['dds', 'exr', 'hdr', 'ktx2', 'svg', 'tga'].map((name) => [name, [name, ...CONTAINERS]]),
  ),
  'json-files': ['json'],
  'json-fields': ['json', ...EXTENSIONS.shader],
  modules: ['js'],
  scripts: ['js', 'json'],
  // All of three, for a bundle's own code.
  three: ['js'],
  'hot-reload': [],
};

type Contents = Pick<BuiltPack, 'types' | 'rawPaths' | 'hasScenes'>;

/** The names of the chunks that nothing in these packs, or in the app's modules, can ask for. */
export function unneededChunks(packs: readonly Contents[], modules: readonly AppModule[]): Set<string> {
  const extensions = packs.flatMap(({ types, rawPaths }) => [
    ...rawPaths.map(extensionOf),
    // An image that was inside a model has its extension as its type. So has the index, which is never run.
    ...[...types].filter((type) => type !== 'js').map((type) => reencodedAs(type) ?? type),
  ]);
  const has = (extension: string): boolean => extensions.includes(extension);
  // Other packages have functions of the same names as the library's, as three itself does.
  const users = modules.filter((module) => !isDependency(module) || module.code.includes('three-bundles'));
  const mentions = (call: RegExp): boolean => users.some(({ code }) => call.test(code));
  const needs: Record<string, boolean> = {
    ...Object.fromEntries(Object.entries(NEEDED_FOR).map(([name, list]) => [name, list.some(has)])),
    'baked-scenes': packs.some(({ hasScenes }) => hasScenes) || EXTENSIONS.object.some(has),
    'three-loaders': mentions(/\bregister\(/),
    gpu: mentions(/\bsetRenderer\b/),
  };
  return new Set(Object.keys(needs).filter((name) => !needs[name]));
}
