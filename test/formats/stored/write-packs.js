// Writes those packs of source-bundles.js that a folder lacks. See test/fixtures/stored-v1/README.md.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cleanUp } from '../../support/cleanup.js';
import { Site } from '../../support/site.js';
import { SOURCE_BUNDLES } from './source-bundles.js';

const [cli, folder] = process.argv.slice(2);
if (!folder) throw new Error("Give the path of a release's dist/cli/main.js, and a folder to write to.");

for (const [name, { files, flags }] of Object.entries(SOURCE_BUNDLES)) {
  const out = join(folder, name);
  if (existsSync(out)) continue;
  const bundle = new Site().write(files(), 'source.bundle').path('source.bundle');
  execFileSync(process.execPath, [cli, 'pack', bundle, '--out', out, ...flags], { stdio: 'inherit' });
}
await cleanUp();
