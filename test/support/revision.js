// THREE_REVISION=160 runs the browser and the tools as in an app that has that three. It may also be a three's folder.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const require = createRequire(import.meta.url);
const asked = process.env.THREE_REVISION;

const folderOf = (three) =>
  /^\d+$/.test(three) ? join(ROOT, `node_modules/three-r${three}`) : resolve(three);

/** A copy of the built package with another three beside it. Its `amd/` is `dist/amd/` with that three. */
export function installWith(three) {
  const root = mkdtempSync(join(tmpdir(), 'three-bundles-'));
  process.once('exit', () => rmSync(root, { recursive: true, force: true }));
  const { files } = require('../../package.json');
  for (const path of ['package.json', ...files.filter((file) => !file.startsWith('!'))])
    cpSync(join(ROOT, path), join(root, path), { recursive: true });
  mkdirSync(join(root, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    const target = name === 'three' ? folderOf(three) : join(ROOT, 'node_modules', name);
    symlinkSync(target, join(root, 'node_modules', name), 'junction');
  }
  const { outputFiles } = require('esbuild').buildSync({
    entryPoints: [join(folderOf(three), 'build/three.module.js')],
    bundle: true,
    minify: true,
    format: 'iife',
    globalName: 'three',
    write: false,
  });
  cpSync(join(root, 'dist/amd'), join(root, 'amd'), { recursive: true });
  writeFileSync(join(root, 'amd/three.js'), `define(() => {${outputFiles[0].text}return { ...three }; });`);
  return root;
}

/** The package under test, which is this checkout unless a revision is asked for. */
export const PACKAGE = asked ? installWith(asked) : ROOT;

/** The `three` that tests run on. */
export const REVISION = Number(
  require(join(PACKAGE, 'node_modules/three/package.json')).version.split('.')[1],
);

/** What a server needs for the package at /dist/, and its three at /dist/amd/three.js and under /node_modules/. */
export const PACKAGE_MOUNTS = {
  ...(asked && { '/dist/amd/': join(PACKAGE, 'amd') }),
  '/dist/': join(PACKAGE, 'dist'),
  '/node_modules/': join(PACKAGE, 'node_modules'),
};

/** The module that exports the tools' `run`. Only the built one has its addons bridged to an older three. */
export const TOOLS = join(PACKAGE, asked ? 'dist/cli/cli.js' : 'tools/cli.ts');
