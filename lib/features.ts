import type { Feature } from './base/lazy.js';

// The parts of the library that an app can do without. Each is downloaded when it is first needed. A bundler keeps every
// part of three that any of them imports, so a Vite build lists only those that its packs need.

const importUnbundled = (id: string): Promise<unknown> =>
  // eslint-disable-next-line layers/imports -- A bundler would follow a plain string.
  import(/* @vite-ignore */ /* webpackIgnore: true */ id);

export const json: Feature = { name: 'json', load: () => import('./kinds/json.js') };
export const obj: Feature = { name: 'obj', load: () => import('./formats/obj/obj.js') };
export const collada: Feature = { name: 'collada', load: () => import('./kinds/model/collada/collada.js') };
export const gltf: Feature = { name: 'gltf', load: () => import('./kinds/model/gltf/gltf.js') };
export const fbx: Feature = { name: 'fbx', load: () => import('./kinds/model/fbx/fbx.js') };
export const stl: Feature = { name: 'stl', load: () => import('./formats/stl.js') };
export const ply: Feature = { name: 'ply', load: () => import('./formats/ply/ply.js') };
export const prwm: Feature = { name: 'prwm', load: () => import('./formats/prwm.js') };

export const tga: Feature = { name: 'tga', load: () => import('./kinds/texture/tga.js') };
export const svg: Feature = { name: 'svg', load: () => import('./kinds/texture/svg.js') };
export const hdr: Feature = { name: 'hdr', load: () => import('./kinds/texture/hdr.js') };
export const exr: Feature = { name: 'exr', load: () => import('./kinds/texture/exr.js') };
export const sky: Feature = { name: 'sky', load: () => import('./kinds/texture/sky.js') };
export const dds: Feature = { name: 'dds', load: () => import('./kinds/texture/dds.js') };
export const ktx2: Feature = { name: 'ktx2', load: () => import('./kinds/texture/ktx2.js') };

/** Models with skins, clips, lights and the like. */
export const scenes: Feature = { name: 'scenes', load: () => import('./kinds/model/from-scene.js') };
export const shaders: Feature = { name: 'shaders', load: () => import('./kinds/shader/shader.js') };
export const scripts: Feature = { name: 'scripts', load: () => import('./kinds/script/script.js') };
export const modules: Feature = { name: 'modules', load: () => import('./load/module-graph.js') };
/** All of three, of which a bundle's own code may use any part. */
export const three: Feature = { name: 'three', load: () => import('three') };
export const nodes: Feature = { name: 'nodes', load: () => import('./kinds/material/node-material.js') };
/** No bundler follows these two, which an older three lacks. An import map can, and the Vite plugin replaces them. */
export const webgpu: Feature = { name: 'webgpu', load: () => importUnbundled('three/webgpu') };
export const tsl: Feature = { name: 'tsl', load: () => importUnbundled('three/tsl') };
/** The formats that an app registers. */
export const custom: Feature = { name: 'custom', load: () => import('./kinds/custom.js') };
export const gpu: Feature = { name: 'gpu', load: () => import('./gpu/warm-up.js') };
export const streaming: Feature = { name: 'streaming', load: () => import('./stream/streamer.js') };
export const hotReload: Feature = { name: 'hotReload', load: () => import('./hot/hot-reload.js') };

export { prepareDecoders } from './formats/stored/decoders.js';
