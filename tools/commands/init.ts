import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync, cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Option, type Command } from 'commander';
import { messageOf } from '../../lib/base/error.js';
import { PACKAGE_ROOT, requireJsPath, readManifest } from '../system/package.js';
import { uninterrupted, withTemporaryFolder } from '../system/safe-files.js';
import { UsageError, type Terminal } from '../system/terminal.js';

interface AppFile {
  path: string;
  read(): Uint8Array | Promise<Uint8Array>;
}

interface Template {
  /** The file that names the model. */
  app: string;
  files(): AppFile[];
  /** The command that shows the app in a folder. */
  run(folder: string): string;
  /** The command that writes a folder to upload. */
  ship(folder: string): string;
}

const filesIn = (source: string, target = ''): AppFile[] =>
  readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(source, path)).isFile())
    .map((path) => ({ path: join(target, path), read: () => readFileSync(join(source, path)) }));

const starter = (...parts: string[]): AppFile[] =>
  parts.flatMap((part) => filesIn(join(PACKAGE_ROOT, 'dist/cli/starter', part)));

const onVite = (name: string, app: string): Template => ({
  app,
  files: () => [
    ...starter('every', 'es-modules', name),
    { path: 'vendor/three-bundles.tgz', read: packageTarball },
  ],
  run: (folder) => `${folder === '.' ? '' : `cd ${folder} && `}npm install && npm run dev`,
  ship: () => 'npm run build',
});

const TEMPLATES: Record<string, Template> = {
  requirejs: {
    app: 'app.js',
    // With its own copy of the scripts, the folder runs on any static host as it is.
    files: () => [
      ...starter('every', 'requirejs'),
      ...filesIn(join(PACKAGE_ROOT, 'dist/amd'), 'vendor/three-bundles'),
      { path: 'vendor/require.js', read: () => readFileSync(requireJsPath()) },
    ],
    run: (folder) => `npx three-bundles serve${folder === '.' ? '' : ` ${folder}`}`,
    ship: (folder) => `npx three-bundles build ${folder} --site`,
  },
  vite: onVite('vite', 'app.js'),
  react: onVite('react', 'app.jsx'),
};

export function addInitCommand(program: Command, terminal: Terminal): void {
  program
    .command('init')
    .description('write a small working app with one bundle')
    .argument('[folder]', 'where to write it', '.')
    .addOption(
      new Option('--template <name>', 'what the app runs on')
        .choices(Object.keys(TEMPLATES))
        .default('requirejs'),
    )
    .addHelpText('after', '\nExample:\n  three-bundles init my-app')
    .action(async (folder: string, options: { template: string }) => {
      const { app, files, run, ship } = TEMPLATES[options.template];
      await writeApp(folder, files());
      terminal.print(`Wrote an app in ${folder === '.' ? 'this folder' : folder}.`);
      terminal.print(`Put your models in bundles/hello.bundle, and name one in ${app}.`);
      const shown = /^[\w./-]+$/.test(folder) ? folder : '<that folder>';
      terminal.print(`See it with: ${run(shown)}`);
      terminal.print(`Write dist/, to upload, with: ${ship(shown)}`);
    });
}

async function writeApp(folder: string, files: readonly AppFile[]): Promise<void> {
  const taken = files.map(({ path }) => join(folder, path)).find(existsSync);
  if (taken) throw new UsageError(`${taken} is there already, so nothing was written. Name another folder.`);
  const contents = new Map<string, Uint8Array>();
  for (const { path, read } of files) contents.set(join(folder, path), await read());
  uninterrupted(() => {
    for (const [path, content] of contents) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
    }
  });
}

/** This package as a file that npm installs, however the package itself was installed. */
async function packageTarball(): Promise<Uint8Array> {
  try {
    return await withTemporaryFolder(packCopy);
  } catch (error) {
    throw new UsageError(
      `This template needs npm to make the app's copy of three-bundles. ${messageOf(error)}`,
    );
  }
}

/** npm would run `prepare`, which builds from sources that an installed package lacks. The copy has no scripts. */
function packCopy(copy: string): Uint8Array {
  const manifest = readManifest();
  for (const path of [...manifest.files, 'LICENSE', 'README.md'])
    if (existsSync(join(PACKAGE_ROOT, path)))
      cpSync(join(PACKAGE_ROOT, path), join(copy, path), { recursive: true, dereference: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }, null, 2));
  execSync('npm pack --pack-destination . --no-update-notifier', { cwd: copy, stdio: 'pipe' });
  const [name] = readdirSync(copy).filter((file) => file.endsWith('.tgz'));
  return readFileSync(join(copy, name));
}
