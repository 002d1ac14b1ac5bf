// Packs the example bundles, so that their pages run from packs too, and serves the checkout.
import { execFileSync } from 'node:child_process';

const pack = (...args) => execFileSync(process.execPath, ['dist/cli/main.js', 'pack', ...args]);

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

process.argv.splice(2, 0, 'serve', '.');
await import('../../dist/cli/main.js');
