import { join } from 'node:path';
import { Bundle, under } from '../kits/bundle.js';
import { readModels } from '../kits/model-folder.js';
import { peerFiles } from '../kits/peers.js';
import { tripled } from '../kits/tripled.js';
import { expectation, rounded } from './expectation.js';
import { once } from './once.js';

const modelsIn = (peers) => (path) => peers.get(`models/${path}.glb`);

async function kitRoutes(sets, set, folder) {
  const peers = await peerFiles(set);
  const expected = expectation(set.models, modelsIn(peers));

  const bundle = once(() => new Bundle(folder, under('mesh/', set.files)));
  const lossless = once(() => ({ ...bundle().asPack(), expected }));
  const quantised = once(() => ({ ...bundle().asPack('--quantize'), expected: rounded(expected) }));
  const floor = ({ input, files }) => ({ loader: 'floor', input, files });
  const oneFile = (name, input) => ({
    loader: 'gltfScene',
    input: { name, ...input },
    files: new Map([[name, peers.get(name)]]),
  });

  async function looseObj() {
    const { models, files } = sets.obj;
    // OBJLoader makes lines or points of a whole object that has any.
    const expected = expectation(models, modelsIn(await peerFiles(sets.obj)), ({ hasLines }) => hasLines);
    return { loader: 'objFiles', input: { models }, files, expected };
  }

  async function looseGltf() {
    if (!sets.gltf) {
      const paths = set.models.map(({ path }) => `models/${path}.glb`);
      const files = new Map(paths.map((path) => [path, peers.get(path)]));
      return { loader: 'gltfFiles', input: { paths }, files, expected };
    }
    const { models, files } = sets.gltf;
    const input = { paths: models.map(({ path }) => path) };
    return {
      loader: 'gltfFiles',
      input,
      files,
      expected: expectation(models, modelsIn(await peerFiles(sets.gltf))),
    };
  }

  const gltfpack = (level) => ({
    ...oneFile(`gltfpack-${level}.glb`, { meshopt: true }),
    expected: rounded(expected),
  });
  const gzipped = (route) => ({ ...route, encoding: 'gzip', networks: ['20mbit'], timeOnly: true });

  return {
    ...(sets.obj && { obj: looseObj }),
    glb: looseGltf,
    merged: () => ({ ...oneFile('merged.glb'), expected }),
    gltfpack: () => gltfpack('cc'),
    'gltfpack-cz': () => gltfpack('cz'),
    folder: () => ({ ...bundle().asFolder(), expected }),
    raw: () => ({ ...bundle().asPack('--raw'), expected }),
    lossless,
    quantised,
    'lossless-floor': () => floor(lossless()),
    'quantised-floor': () => floor(quantised()),
    'gltfpack-gzip': () => gzipped(gltfpack('cz')),
    'lossless-gzip': () => gzipped(lossless()),
    'quantised-gzip': () => gzipped(quantised()),
  };
}

export const kit = {
  title: 'The kit',
  networks: ['loopback', '20mbit'],
  plan({ folder, source, work }) {
    const sets = readModels(folder);
    const set = source ? sets[source] : (sets.obj ?? sets.gltf);
    if (!set) throw new Error(`${folder} holds no ${source ?? 'OBJ or glTF'} models.`);
    return kitRoutes(sets, set, join(work, 'kit.bundle'));
  },
  routes: {
    obj: 'Loose OBJ + MTL, stock loaders',
    glb: 'Loose glTF, stock loader',
    merged: 'One merged GLB',
    gltfpack: 'gltfpack -cc -kn',
    'gltfpack-cz': 'gltfpack -cz -kn',
    folder: 'three-bundles, loose folder',
    raw: 'three-bundles, raw pack',
    lossless: 'three-bundles, lossless pack',
    quantised: 'three-bundles, quantised pack',
    'lossless-floor': 'Floor of the lossless pack',
    'quantised-floor': 'Floor of the quantised pack',
    'gltfpack-gzip': 'gltfpack -cz -kn, served with gzip',
    'lossless-gzip': 'Lossless pack, served with gzip',
    'quantised-gzip': 'Quantised pack, served with gzip',
  },
  onRequest: ['glb', 'raw', 'quantised-floor'],
};

export const large = {
  ...kit,
  title: 'A kit of three times the size',
  prefix: 'large/',
  async plan({ folder, work }) {
    const { obj } = readModels(folder);
    if (!obj) return {};
    const set = tripled(obj);
    const routes = await kitRoutes({ obj: set }, set, join(work, 'large.bundle'));
    // A load of over a thousand files takes seconds, so it is taken only where a target asks for it.
    const briefly = (build) => async () => ({ ...(await build()), networks: ['20mbit'], timeOnly: true });
    return { ...routes, obj: briefly(routes.obj), folder: briefly(routes.folder) };
  },
  onRequest: [...kit.onRequest, 'merged'],
};
