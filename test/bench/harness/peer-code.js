import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { projectFile } from '../kits/disk-cache.js';

const ADDONS = 'node_modules/three/examples/jsm';

const GLTF_LOADER = "export { GLTFLoader } from './loaders/GLTFLoader.js';";
const ENTRIES = {
  'plain.js': GLTF_LOADER,
  'draco.js': `${GLTF_LOADER} export { DRACOLoader } from './loaders/DRACOLoader.js';`,
  'meshopt.js': `${GLTF_LOADER} export { MeshoptDecoder } from './libs/meshopt_decoder.module.js';`,
};

/** The peers' loaders as an app would ship them, bundled and minified, and the smaller build of Draco's decoder. */
export async function peerCode() {
  const files = new Map();
  for (const [name, contents] of Object.entries(ENTRIES)) {
    const { outputFiles } = await build({
      stdin: { contents, resolveDir: fileURLToPath(new URL(`../../../${ADDONS}`, import.meta.url)) },
      bundle: true,
      minify: true,
      format: 'esm',
      external: ['three'],
      write: false,
    });
    files.set(name, Buffer.from(outputFiles[0].contents));
  }
  for (const name of ['draco_wasm_wrapper.js', 'draco_decoder.wasm'])
    files.set(name, projectFile(`${ADDONS}/libs/draco/gltf/${name}`));
  return files;
}
