// Packs the example bundles, so that their pages run from packs too, makes the builds that other examples need, and
// serves the checkout.
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const run = (...args) => execFileSync(process.execPath, ['dist/cli/main.js', ...args]);
const pack = (...args) => run('pack', ...args);

// This build is the longest, so it runs beside the others. Keeping the JPEGs saves a third of its time.
const scratch = mkdtempSync(join(tmpdir(), 'three-bundles-'));
const vases = join(scratch, 'vases.bundle');
execFileSync(process.execPath, ['tools/dev/vases.js', vases]);
const streamed = [vases, '--stream', '--textures', 'keep', '--gzip', '--out', 'examples/streaming/build'];
const streaming = promisify(execFile)(process.execPath, ['dist/cli/main.js', 'build', ...streamed]);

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
await streaming.finally(() => rmSync(scratch, { recursive: true }));

process.argv.splice(2, 0, 'serve', '.');
await import('../../dist/cli/main.js');
