// Packs the example bundles, so that their pages run from packs too, and serves the checkout.
import { execFileSync } from 'node:child_process';

execFileSync(process.execPath, ['dist/cli/main.js', 'pack', 'bundles']);

process.argv.splice(2, 0, 'serve', '.');
await import('../../dist/cli/main.js');
