import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { byGltfTransform, byGltfpack } from '../kits/asset-peers.js';
import { Bundle, under } from '../kits/bundle.js';
import { CORPUS } from '../kits/corpus.js';
import { readGltf } from '../kits/glb.js';
import { readModels } from '../kits/model-folder.js';
import { expectation, rounded } from './expectation.js';
import { once } from './once.js';

export const ASSETS = ['helmet', 'chair', 'characters', 'dense'];

export const PEERS_WITHOUT_AVIF = ['gltfpack', 'webp-draco', 'webp-meshopt'];
export const PEERS = [...PEERS_WITHOUT_AVIF, 'avif-draco', 'avif-meshopt'];

/** A folder's glTF models, or else its OBJ models, and a function that gives their bundle. */
export function readAsset(folder, work) {
  const { gltf, obj } = readModels(folder);
  const set = gltf ?? obj;
  if (!set) throw new Error(`${folder} holds no OBJ or glTF models.`);
  const bundle = once(
    () => new Bundle(join(work, basename(folder), 'asset.bundle'), under('object/', set.files)),
  );
  return { ...set, isObj: !gltf, bundle };
}

async function assetRoutes(folder, work) {
  const { models, files, isObj, bundle } = readAsset(folder, work);
  const paths = models.map(({ path }) => path);
  // glTF-Transform reads no OBJ, so the peers start from a conversion that rounds nothing.
  const source = isObj ? await byGltfpack({ paths, files }, ['-noq', '-kn']) : { paths, files };
  const gltfOf = (path) => source.files.get(source.paths[paths.indexOf(path)]);
  const hasImages = paths.some((path) => readGltf(gltfOf(path)).json.images?.length > 0);
  const shared = { expected: rounded(expectation(models, gltfOf)), countsCode: true, timeOnly: true };

  const peer = ({ paths, files }, decoder) => ({
    ...shared,
    isPeer: true,
    loader: 'gltfModels',
    input: { paths, decoder },
    files,
  });
  const transformed = (images, geometry) => async () =>
    peer(await byGltfTransform(source, { images, geometry }, work), geometry);
  function ours(flags, { previews, oneRound } = {}) {
    const { input, files } = bundle().asPack(...flags);
    return { ...shared, oneRound, loader: 'libraryModels', input: { ...input, paths, previews }, files };
  }

  return {
    source: () => ({ ...peer(source), encoding: 'identity', isObj }),
    gltfpack: async () => peer(await byGltfpack(source, ['-cc', '-kn']), 'meshopt'),
    'webp-draco': transformed('webp', 'draco'),
    'webp-meshopt': transformed('webp', 'meshopt'),
    lossless: () => ours([], { oneRound: true }),
    quantised: () => ours(['--quantize'], { oneRound: true }),
    optimised: () => ours(['--optimize']),
    low: () => ours(['--optimize', '--quality', 'low']),
    high: () => ours(['--optimize', '--quality', 'high']),
    ...(hasImages && {
      'avif-draco': transformed('avif', 'draco'),
      'avif-meshopt': transformed('avif', 'meshopt'),
      webp: () => ours(['--optimize', '--textures', 'webp']),
      ktx2: () => ours(['--optimize', '--textures', 'ktx2'], { oneRound: true }),
      previews: () => ours(['--optimize'], { previews: true }),
    }),
  };
}

export const assets = {
  networks: ['20mbit'],
  isDrawn: true,
  routes: {
    source: 'The source, uncompressed',
    gltfpack: 'gltfpack -cc -kn',
    'webp-draco': 'glTF-Transform, WebP and Draco',
    'webp-meshopt': 'glTF-Transform, WebP and meshopt',
    'avif-draco': 'glTF-Transform, AVIF and Draco',
    'avif-meshopt': 'glTF-Transform, AVIF and meshopt',
    lossless: '`pack` (one sample)',
    quantised: '`pack --quantize` (one sample)',
    optimised: '`pack --optimize`',
    low: '`pack --quality low`',
    high: '`pack --quality high`',
    webp: '`pack --textures webp`',
    ktx2: '`pack --textures ktx2` (one sample)',
    previews: '`pack --optimize`, first picture with `previews: true`',
  },
  onRequest: ['source', 'quantised'],
};

/** The suite for a folder of the corpus, by its name, or for any other, by its path. */
export function assetSuite(place) {
  const folder =
    /^\w+$/.test(place) && existsSync(join(CORPUS, place)) ? join(CORPUS, place) : resolve(place);
  const name = basename(folder);
  return {
    ...assets,
    asset: name,
    title: `Asset: ${name}`,
    prefix: `${name}/`,
    plan: ({ work }) => assetRoutes(folder, work),
  };
}
