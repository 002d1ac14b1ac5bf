import { join } from 'node:path';
import { Bundle, under } from '../kits/bundle.js';
import { generateGeometries } from '../kits/generated.js';
import { readGltf, surveyGltf } from '../kits/glb.js';
import { readModels } from '../kits/model-folder.js';
import { peerFiles } from '../kits/peers.js';

/** Rounding collapses slivers, which gltfpack then drops. This share of the triangles must remain. */
const KEPT_AFTER_ROUNDING = 0.98;

const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);

function once(make) {
  let value;
  return () => (value ??= make());
}

/** What a load must find. It may drop the degenerate and repeated triangles that gltfpack drops. */
function expectation(models, peers, excused = () => false) {
  const cleaned = models
    .filter((model) => !excused(model))
    .map(({ path }) => surveyGltf(readGltf(peers.get(`models/${path}.glb`)).json));
  return {
    models: models.length,
    triangles: [sum(cleaned, 'triangles'), sum(models, 'triangles')],
    textured: sum(cleaned, 'textured'),
  };
}

function rounded({ triangles: [least, most], ...expected }) {
  return { ...expected, triangles: [Math.floor(least * KEPT_AFTER_ROUNDING), most] };
}

async function kitRoutes({ folder, source, work }) {
  const sets = readModels(folder);
  const set = source ? sets[source] : (sets.obj ?? sets.gltf);
  if (!set) throw new Error(`${folder} holds no ${source ?? 'OBJ or glTF'} models.`);
  const peers = await peerFiles(set);
  const expected = expectation(set.models, peers);

  const bundle = once(() => new Bundle(join(work, 'kit.bundle'), under('mesh/', set.files)));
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
    const expected = expectation(models, await peerFiles(sets.obj), ({ hasLines }) => hasLines);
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
    return { loader: 'gltfFiles', input, files, expected: expectation(models, await peerFiles(sets.gltf)) };
  }

  return {
    ...(sets.obj && { obj: looseObj }),
    glb: looseGltf,
    merged: () => ({ ...oneFile('merged.glb'), expected }),
    gltfpack: () => ({ ...oneFile('gltfpack.glb', { meshopt: true }), expected: rounded(expected) }),
    folder: () => ({ ...bundle().asFolder(), expected }),
    raw: () => ({ ...bundle().asPack('--raw'), expected }),
    lossless,
    quantised,
    'lossless-floor': () => floor(lossless()),
    'quantised-floor': () => floor(quantised()),
  };
}

function generatedKit(work, name, count) {
  const kit = once(() => generateGeometries(count));
  const bundle = once(() => new Bundle(join(work, `${name}.bundle`), kit().files));
  return {
    stock: () => ({ loader: 'geometryFiles', input: { paths: [...kit().files.keys()] }, ...kit() }),
    folder: () => ({ ...bundle().asFolder(), expected: kit().expected }),
    pack: () => ({ ...bundle().asPack(), expected: kit().expected }),
    timedPack() {
      return { ...this.pack(), timeTools: () => ({ indexMs: bundle().index(), packMs: bundle().pack() }) };
    },
  };
}

function smallRoutes({ work }) {
  const { stock, folder, pack } = generatedKit(work, 'small', 1000);
  return { 'small-stock': stock, 'small-folder': folder, 'small-pack': pack };
}

function scaleRoutes({ work }) {
  const [few, many] = [generatedKit(work, 'few', 1000), generatedKit(work, 'many', 10_000)];
  return {
    'pack-1k': () => few.timedPack(),
    'pack-10k': () => many.timedPack(),
    'folder-1k': few.folder,
    'folder-10k': many.folder,
  };
}

/**
 * `plan` gives a builder for each route. A built route has a `loader` of page/loaders.js with its `input`, the
 * `files` to serve, and what is `expected` of the result. Routes in `onRequest` run only when named.
 */
export const SUITES = {
  kit: {
    title: 'The kit',
    networks: ['loopback', '20mbit'],
    plan: kitRoutes,
    routes: {
      obj: 'Loose OBJ + MTL, stock loaders',
      glb: 'Loose glTF, stock loader',
      merged: 'One merged GLB',
      gltfpack: 'gltfpack -cc -kn',
      folder: 'three-bundles, loose folder',
      raw: 'three-bundles, raw pack',
      lossless: 'three-bundles, lossless pack',
      quantised: 'three-bundles, quantised pack',
      'lossless-floor': 'Floor of the lossless pack',
      'quantised-floor': 'Floor of the quantised pack',
    },
  },
  small: {
    title: '1,000 geometries of 2–5 kB',
    networks: ['loopback'],
    plan: smallRoutes,
    routes: {
      'small-stock': 'One request each, stock loader',
      'small-folder': 'One request each, three-bundles',
      'small-pack': 'Lossless pack',
    },
  },
  scale: {
    title: '10,000 geometries against 1,000',
    networks: ['loopback'],
    plan: scaleRoutes,
    routes: {
      'pack-1k': 'Pack of 1,000',
      'pack-10k': 'Pack of 10,000',
      'folder-1k': 'Folder of 1,000',
      'folder-10k': 'Folder of 10,000',
    },
    onRequest: ['folder-1k', 'folder-10k'],
  },
};
