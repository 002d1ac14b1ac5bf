import { readFileSync, readdirSync } from 'node:fs';
import commonjs from '@rollup/plugin-commonjs';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import esbuild, { minify } from 'rollup-plugin-esbuild';
import { minify as squeeze } from 'terser';
import { amdStarter } from './tools/dev/amd-starter.js';
import { bridgeAddons } from './tools/dev/bridge-addons.js';
import { withNotices } from './tools/dev/notices.js';

/** The r.js optimizer parses nothing newer. */
const AMD_TARGET = 'es2017';

const PLUGINS = ['bundle', 'geometry', 'material', 'mesh', 'object', 'script', 'shader', 'sound', 'texture'];

const DECODERS = [
  'draco/gltf/draco_wasm_wrapper.js',
  'draco/gltf/draco_decoder.wasm',
  'basis/basis_transcoder.js',
  'basis/basis_transcoder.wasm',
];

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const compile = () => [
  // The addons name decoder files beside their own source. We ship ours elsewhere, and hand them over.
  {
    name: 'drop-addon-urls',
    transform: (code, id) =>
      id.includes('/examples/jsm/') || id.includes('\\examples\\jsm\\')
        ? code
            .replace(/new URL\( '[^']+', import\.meta\.url \)\.toString\(\)/g, "''")
            .replace(/console\.debug\(.*\);/g, '')
        : null,
  },
  bridgeAddons,
  nodeResolve(),
  commonjs(),
  esbuild({ include: /\.ts$/, target: 'es2022' }),
];

/** Writes files beside a build: pairs of a name there and a path here. */
const copy = (files) => ({
  name: 'copy',
  generateBundle() {
    for (const [fileName, path] of files)
      this.emitFile({ type: 'asset', fileName, source: readFileSync(path) });
  },
});

const decoders = copy(
  DECODERS.map((path) => [
    `decoders/${path.split('/').pop()}`,
    `node_modules/three/examples/jsm/libs/${path}`,
  ]),
);

const folder = (from, to = '', pattern = /\.\w+$/) =>
  readdirSync(from, { recursive: true })
    .filter((path) => pattern.test(path))
    .map((path) => [to + path.replaceAll('\\', '/'), `${from}/${path}`]);

/** One small file for each plugin, for a configuration in which the first module already uses one. */
const copyForEachPlugin = {
  name: 'copy-for-each-plugin',
  generateBundle(_, bundle) {
    const [{ code, fileName }] = Object.values(bundle);
    delete bundle[fileName];
    for (const name of PLUGINS) this.emitFile({ type: 'asset', fileName: `${name}.js`, source: code });
  },
};

const amd = {
  dir: 'dist/amd',
  format: 'amd',
  interop: (id) => (id === 'module' ? 'default' : 'esModule'),
  generatedCode: 'es2015',
  esModule: false,
};
const chunks = { chunkFileNames: 'chunks/[name]-[hash:8].js', onlyExplicitManualChunks: true };
/** As a function, or the helpers that esbuild puts before `define` would be globals. */
const minified = () => minify({ target: AMD_TARGET, format: 'iife', legalComments: 'inline' });

/**
 * The files of a build, each with the sources that it is made of. The core has all that a pack of still models needs, and
 * every other chunk is one feature. A format's own code, which is not listed, is one chunk by itself.
 */
const CHUNKS = {
  // Several features share these, and each is smaller than a request's headers.
  core: /formats\/(sampled-origin|text-pieces|unused-alpha)|model\/steady/,
  'node-materials': /kinds\/material\/node-|formats\/mentions/,
  'json-files':
    /kinds\/(json\.ts|model\/json|material\/(?!model-materials)|texture\/texture-json)|formats\/legacy/,
  'json-fields': /kinds\/(fields|shader)\/|formats\/glsl/,
  json5: /formats\/loose-json|node_modules\/json5/,
  scripts: /lib\/scripts\/(?!attachments)|lib\/kinds\/script\//,
  modules: /lib\/load\/module|plugins\/require-outside/,
  guesses: /locate\/probing|names\/nearest|kinds\/sniff/,
  engines: /texture\/(other-engines|avif-support)|formats\/image-contents/,
  gpu: /lib\/gpu\//,
  streaming: /lib\/stream\/|formats\/gpu-bytes/,
  'hot-reload': /lib\/hot\//,
  'baked-scenes':
    /model\/(from-scene|from-object|pose|clips|cubic-spline)\.|kinds\/revisions\/(?!ktx2|compressed|materials|revision)/,
  'dense-meshes': /formats\/(clips\/|mesh\/(decode|layout|mesh-reader|pass-runner|read-header|kernel\/wasm))/,
  'kernels-as-script': /formats\/(kernel\/(script|machine)|\w+\/script|\w+\/kernel\/(?!wasm|symbols))/,
  sounds: /formats\/sound\//,
  polygons: /formats\/(triangulate|number-list|row-table|repairs)|node_modules\/earcut/,
  obj: /formats\/obj\//,
  shapes: /formats\/(stl|ply\/|prwm)/,
  pixels: /texture\/(tga|hdr)\.|formats\/tga|HDRLoader/,
  sky: /texture\/sky\.|formats\/sky\//,
  'data-textures': /texture\/pixels\./,
  'gpu-formats': /texture\/(dds|levels|gpu-decode)\.|formats\/(dds|bc-blocks|etc)|DDSLoader|compressed-cube/,
  xml: /kinds\/xml\/|texture\/svg|formats\/xml-text/,
  'three-loaders': /kinds\/(custom|texture\/placeholders|decoders\/)/,
};

/** The core is whatever the entry `core` needs from the start. The list of features stays a file of its own. */
const chunkOf =
  (core) =>
  (id, { getModuleInfo }) => {
    const path = id.replaceAll('\\', '/');
    const named = Object.keys(CHUNKS).find((name) => CHUNKS[name].test(path));
    if (named || (core === 'lib/index.ts' && /lib\/(index|feature-list)\.ts$/.test(path))) return named;
    const reached = new Set([id]);
    for (const module of reached)
      for (const importer of getModuleInfo(module).importers) reached.add(importer);
    return [...reached].some((module) => module.replaceAll('\\', '/').endsWith(core)) ? 'core' : undefined;
  };

/** terser is slower than esbuild, and takes a few more percent off the one file that every app downloads. */
const squeezeCore = {
  name: 'squeeze-core',
  renderChunk: (code, { name }) =>
    name === 'core' ? squeeze(code, { ecma: 2017, compress: { passes: 2 } }) : null,
};

/** `three/webgpu` must have the very classes that `three` has, so it takes its core from there. */
const coreFromThree = {
  name: 'core-from-three',
  resolveId: (id) => (id === './three.core.js' ? { id: 'three', external: true } : null),
};

/** It needs a few parts of the core that `three` does not pass on. */
const exportWholeCore = {
  name: 'export-whole-core',
  transform: (code, id) =>
    id.endsWith('three.module.js') ? `${code}\nexport * from './three.core.js';` : null,
};

/** three's own loaders come with the library, but `three` itself is always the app's. */
const external = ['three', 'module'];

export default [
  {
    input: { main: 'plugins/main.ts', scripts: 'lib/scripts/index.ts' },
    external,
    output: { ...amd, ...chunks, manualChunks: chunkOf('plugins/main.ts'), minifyInternalExports: true },
    plugins: [...compile(), decoders, minified(), squeezeCore],
  },
  {
    input: 'plugins/standalone.ts',
    external,
    output: amd,
    plugins: [...compile(), minified(), copyForEachPlugin],
  },
  {
    input: { three: 'node_modules/three/build/three.module.js' },
    output: amd,
    treeshake: false,
    plugins: [exportWholeCore, minified()],
  },
  {
    // RequireJS finds these by the path that it has for `three`.
    input: {
      'three/webgpu': 'node_modules/three/build/three.webgpu.js',
      'three/tsl': 'node_modules/three/build/three.tsl.js',
    },
    output: amd,
    treeshake: false,
    plugins: [coreFromThree, minified()],
  },
  {
    input: { 'orbit-controls': 'node_modules/three/examples/jsm/controls/OrbitControls.js' },
    external,
    output: amd,
    plugins: [minified()],
  },
  {
    input: {
      index: 'lib/index.ts',
      features: 'lib/features.ts',
      'feature-list': 'lib/feature-list.ts',
      scripts: 'lib/scripts/index.ts',
    },
    external,
    output: { dir: 'dist/esm', ...chunks, manualChunks: chunkOf('lib/index.ts') },
    plugins: [...compile(), decoders],
  },
  {
    input: { react: 'plugins/react/index.ts' },
    external: ['react'],
    output: { dir: 'dist/esm', banner: "'use client';" },
    plugins: compile(),
  },
  {
    input: {
      main: 'tools/main.ts',
      cli: 'tools/cli.ts',
      worker: 'tools/worker.ts',
      vite: 'tools/vite/plugin.ts',
    },
    external: (id) =>
      id === 'three' ||
      id.startsWith('node:') ||
      id.split('/', id.startsWith('@') ? 2 : 1).join('/') in dependencies,
    output: {
      dir: 'dist/cli',
      ...chunks,
      banner: ({ name }) => (name === 'main' ? '#!/usr/bin/env node' : ''),
    },
    plugins: [
      ...compile(),
      copy([
        ...folder('tools/starter', 'starter/'),
        ...folder('bundles/hello.bundle', 'starter/every/bundles/hello.bundle/'),
      ]),
      amdStarter,
    ],
  },
  {
    input: 'tools/viewer/main.ts',
    external,
    output: { ...amd, dir: 'dist/viewer' },
    plugins: [...compile(), minified(), copy(folder('tools/viewer', '', /\.(html|css)$/))],
  },
].map(withNotices);
