import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { EXTENSIONS } from '../../lib/kinds/file-kinds.js';
import { MODEL_FORMATS } from '../../lib/kinds/model-formats.js';
import { IMAGE_FORMATS, SKY_EXTENSION } from '../../lib/kinds/texture/image-formats.js';
import { FEATURES } from '../../lib/feature-list.js';
import { STREAM_OPTION } from '../build/app-names.js';
import type { BuiltPack } from '../build/manifest.js';
import { literal } from '../system/text.js';
import { isDependency, type AppModule } from './app-modules.js';
import { ADDRESSES_ID, LIBRARY_FOLDER } from './module-ids.js';

/** A file of these formats can have an image of any format inside it. */
const CONTAINERS = ['gltf', 'glb', 'fbx', 'dae'];

export const ALL_FEATURES = FEATURES.map(({ name }) => name);

/** The names of the features that something in these packs, or in the app's modules, can ask for. */
export function neededFeatures(
  packs: readonly BuiltPack[],
  modules: readonly AppModule[],
  streams: boolean,
): string[] {
  const has = (...extensions: readonly string[]): boolean =>
    packs.some(({ formats }) => extensions.some((one) => formats.has(one)));
  // Other packages have functions of the same names as the library's, as three itself does.
  const users = modules.filter((module) => !isDependency(module) || module.code.includes('three-bundles'));
  const mentions = (call: RegExp): boolean => users.some(({ code }) => call.test(code));
  const hasNodes = packs.some((pack) => pack.hasNodes);
  const isNeeded = new Map([
    ...MODEL_FORMATS.map(({ feature, extensions }) => [feature, has(...extensions)] as const),
    ...IMAGE_FORMATS.map(({ feature, extensions }) => [feature, has(...extensions, ...CONTAINERS)] as const),
    ...Object.entries({
      sky: has(SKY_EXTENSION),
      shaders: has(...EXTENSIONS.shader),
      scenes: packs.some(({ hasScenes }) => hasScenes) || has(...EXTENSIONS.object),
      scripts: has('js', 'json'),
      modules: has('js') || hasNodes,
      nodes: hasNodes,
      webgpu: hasNodes,
      tsl: hasNodes,
      three: has('js'),
      custom: mentions(/\bregister\(/),
      gpu: mentions(/\bsetRenderer\b/),
      streaming: streams || mentions(STREAM_OPTION),
    }),
  ]);
  return ALL_FEATURES.filter((name) => isNeeded.get(name));
}

/** The library hides its imports of these from bundlers, since an older three lacks them. */
export const NODE_MODULES = ['three/webgpu', 'three/tsl'];

/** Features that take the place of the library's own, with imports that Vite follows. */
export const NODE_FEATURES = NODE_MODULES.map(
  (id) => `{ name: ${literal(id.slice('three/'.length))}, load: () => import(${literal(id)}) }`,
);

/** Whether the app's three has node materials. */
export function hasNodeModules(root: string): boolean {
  try {
    return NODE_MODULES.every((id) => createRequire(resolve(root, 'index.js')).resolve(id));
  } catch {
    return false;
  }
}

/** The module that stands in for the library's own list. What the packs are sure to need downloads beside them. */
export function featureListCode(
  names: readonly string[],
  packs: readonly BuiltPack[],
  withNodes = false,
): string {
  return `import { ${[...names, 'prepareDecoders']} } from ${literal(`${LIBRARY_FOLDER}features.js`)};
import { types } from ${literal(ADDRESSES_ID)};
export const FEATURES = [${[...names, ...(withNodes ? NODE_FEATURES : [])]}];
prepareDecoders(types);
${packs.some(({ hasScenes }) => hasScenes) ? 'scenes.load().catch(() => {});' : ''}
`;
}
