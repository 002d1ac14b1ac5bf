import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { pack } from 'gltfpack';
import { writeFiles } from './bundle.js';
import { readGltf, writeGlb } from './glb.js';
import { mergeGlb } from './merge-glb.js';
import { readFolder } from './model-folder.js';

/** What else the cached files depend on. */
const RECIPE = ['./peers.js', './merge-glb.js', './glb.js', '../../../node_modules/gltfpack/package.json'];

async function gltfpack(files, input, flags) {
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
  return built.set('gltfpack.glb', await gltfpack(built, 'merged.glb', ['-cc', '-kn']));
}

/** `merged.glb`, `gltfpack.glb` and `models/<path>.glb` for a set of models, cached between runs. */
export async function peerFiles(set) {
  const hash = createHash('sha256');
  for (const path of RECIPE) hash.update(readFileSync(new URL(path, import.meta.url)));
  for (const [path, bytes] of set.files) hash.update(`${path}\0${bytes.length}\0`).update(bytes);
  const cache = join(tmpdir(), `three-bundles-bench-peers-${hash.digest('hex').slice(0, 16)}`);
  if (existsSync(cache)) return readFolder(cache);

  const built = await build(set);
  const draft = mkdtempSync(`${cache}-`);
  writeFiles(draft, built);
  // Another run may have built the same files meanwhile.
  if (existsSync(cache)) rmSync(draft, { recursive: true });
  else renameSync(draft, cache);
  return built;
}
