// Packs the example bundles, so that their pages run from packs too, builds the catalogue and the walk example's site,
// and serves the checkout.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';

const run = (...args) => execFileSync(process.execPath, ['dist/cli/main.js', ...args]);
const pack = (...args) => run('pack', ...args);

pack('bundles');
// WebP is encoded in a few seconds, and AVIF would hold up the start.
pack(
  'bundles/globe.bundle',
  '--optimize',
  '--textures',
  'webp',
  '--out',
  'examples/previews/packs/globe.bundle.prwb',
);
const catalogue = ['bundles/ships.bundle', 'examples/walk/bundles'];
run('build', ...catalogue, '--split', '--gzip', '--out', 'examples/catalogue/build');

for (const folder of ['examples/walk/vendor', 'examples/walk-site'])
  rmSync(folder, { recursive: true, force: true });
cpSync('dist/amd', 'examples/walk/vendor/three-bundles', { recursive: true });
cpSync('node_modules/requirejs/require.js', 'examples/walk/vendor/require.js');
run('build', 'examples/walk', '--site', '--out', 'examples/walk-site');

process.argv.splice(2, 0, 'serve', '.');
await import('../../dist/cli/main.js');
