// Installs and builds whatever a checkout lacks, so that `npm start` and `npm test` are all that it takes.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const SOURCES = ['lib', 'plugins', 'tools'];
const CONFIGURATION = ['package-lock.json', 'rollup.config.mjs', 'tsconfig.json'];

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: 'inherit' });

try {
  // npm writes the hidden lockfile last, and the build writes declarations last.
  if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
    run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
  }
  const sources = SOURCES.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((path) => join(folder, path)),
  );
  if (modified('dist/esm/types/lib/index.d.ts') < Math.max(...[...sources, ...CONFIGURATION].map(modified))) {
    run('npm run build');
  }
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
