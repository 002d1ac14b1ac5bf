import { join } from 'node:path';
import { Bundle } from '../kits/bundle.js';
import { denseObj } from '../kits/dense-mesh.js';
import { rounded } from './expectation.js';

export const MILLION = 1_000_000;

const bundles = new Map();

/** A bundle of one generated mesh. The suites share it, and so its packs. */
export function meshBundle(work, triangles) {
  const folder = join(work, `mesh-${triangles}.bundle`);
  if (!bundles.has(folder))
    bundles.set(folder, new Bundle(folder, new Map([['mesh/ring.obj', denseObj(triangles)]])));
  return bundles.get(folder);
}

export const million = {
  title: 'One mesh of a million triangles',
  prefix: 'million/',
  networks: ['loopback'],
  plan({ work }) {
    const expected = { models: 1, triangles: [MILLION, MILLION], textured: 0 };
    return {
      lossless: () => ({ ...meshBundle(work, MILLION).asPack(), expected }),
      optimised: () => ({ ...meshBundle(work, MILLION).asPack('--optimize'), expected: rounded(expected) }),
    };
  },
  routes: { lossless: '`pack`', optimised: '`pack --optimize`' },
};
