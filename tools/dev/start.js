// Packs the example bundles, so that their pages run from packs too, and serves the checkout.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';

const bundles = readdirSync('bundles').filter((name) => name.endsWith('.bundle'));
execFileSync(process.execPath, ['dist/cli/main.js', 'pack', ...bundles.map((name) => `bundles/${name}`)]);

process.argv.splice(2, 0, 'serve', '.');
await import('../../dist/cli/main.js');
