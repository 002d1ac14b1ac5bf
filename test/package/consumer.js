import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { PACKAGE } from '../support/revision.js';
import { ROOT } from '../support/site.js';

/** Runs a command of a development dependency, and gives all that it printed and its exit code. */
export const runTool = (cwd, path, ...args) =>
  promisify(execFile)(process.execPath, [join(ROOT, 'node_modules', path), ...args], { cwd }).then(
    ({ stdout }) => ({ code: 0, output: stdout }),
    ({ code, stdout, stderr }) => ({ code, output: stdout + stderr }),
  );

/** Makes a site a project that has this checkout as its three-bundles. */
export function linkPackages(site) {
  for (const name of ['three-bundles', 'three', '@types/three']) {
    const link = site.path(`node_modules/${name}`);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(name === 'three-bundles' ? PACKAGE : join(PACKAGE, 'node_modules', name), link, 'junction');
  }
  return site;
}
