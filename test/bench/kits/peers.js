import { posix } from 'node:path';
import { pack } from 'gltfpack';
import { cachedFiles, projectFile } from './disk-cache.js';
import { readGltf, writeGlb } from './glb.js';
import { mergeGlb } from './merge-glb.js';

/** What else the cached files depend on. */
const RECIPE = [
  ...['peers.js', 'merge-glb.js', 'glb.js'].map((name) => `test/bench/kits/${name}`),
  'node_modules/gltfpack/package.json',
];

export async function gltfpack(files, input, flags) {
  let output;
  await pack(['-i', input, '-o', 'out.glb', ...flags], {
    read(path) {
      const bytes = files.get(posix.normalize(path.replaceAll('\\', '/')));
      if (!bytes) throw new Error(`${path} is not in the kit`);
      return bytes;
    },
    write: (_, bytes) => (output = Buffer.from(bytes)),
  }).catch((cause) => {
    throw new Error(`gltfpack cannot read ${input}: ${cause.message}`, { cause });
  });
  return output;
}

async function build({ models, files }) {
  const built = new Map();
  const documents = [];
  for (const { path } of models) {
    // Nothing is rounded yet. A model's parts are joined, as mesh! joins them, which spares the peer nodes.
    const glb = await gltfpack(files, path, ['-noq', '-kv']);
    built.set(`models/${path}.glb`, glb);
    documents.push({ name: posix.parse(path).name, ...readGltf(glb) });
  }
  built.set('merged.glb', writeGlb(mergeGlb(documents)));
  for (const level of ['cc', 'cz'])
    built.set(`gltfpack-${level}.glb`, await gltfpack(built, 'merged.glb', [`-${level}`, '-kn']));
  return built;
}

/** `merged.glb`, `gltfpack-cc.glb`, `gltfpack-cz.glb` and `models/<path>.glb` for a set of models. */
export const peerFiles = (set) => cachedFiles(RECIPE.map(projectFile), set.files, () => build(set));
