import { join } from 'node:path';
import { Bundle } from '../kits/bundle.js';
import { generateGeometries } from '../kits/generated.js';
import { once } from './once.js';

function generatedKit(work, name, count) {
  const kit = once(() => generateGeometries(count));
  const bundle = once(() => new Bundle(join(work, `${name}.bundle`), kit().files));
  return {
    stock: () => ({ loader: 'geometryFiles', input: { paths: [...kit().files.keys()] }, ...kit() }),
    folder: () => ({ ...bundle().asFolder(), expected: kit().expected }),
    pack: () => ({ ...bundle().asPack(), expected: kit().expected }),
    timedPack() {
      return {
        ...this.pack(),
        timeTools: () => ({ indexMs: bundle().index(), packMs: bundle().timePack([]).ms }),
      };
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

export const small = {
  title: '1,000 geometries of 2–5 kB',
  networks: ['loopback'],
  plan: smallRoutes,
  routes: {
    'small-stock': 'One request each, stock loader',
    'small-folder': 'One request each, three-bundles',
    'small-pack': 'Lossless pack',
  },
};

export const scale = {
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
};
