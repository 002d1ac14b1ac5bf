import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix, relative } from 'node:path';
import type { Logger, Rollup } from 'vite';
import type { PluginOptions } from '../../plugins/vite/options.js';
import { isData, namesInText } from '../build/app-names.js';
import { build } from '../build/build.js';
import { addressesOf, filesOf } from '../build/manifest.js';
import { findBundles } from '../disk/find-bundles.js';
import { BundleFolder } from '../disk/folder.js';
import { literal } from '../system/text.js';
import { Terminal } from '../system/terminal.js';
import { loadAppModules, namesInModule, type AppModule } from './app-modules.js';
import { bundlesFolder } from './check-options.js';
import { featureListCode, ALL_FEATURES, neededFeatures } from './features.js';
import { LIBRARY_ID, refOf } from './module-ids.js';

export interface Packed {
  addressesCode: string;
  featuresCode: string;
}

/** Packs what the app's modules name, and adds the packs to the build. */
export async function emitPacks(context: Rollup.PluginContext, options: PluginOptions): Promise<Packed> {
  const { root, publicDir, logger, build: config } = context.environment.config;
  const modules = await loadAppModules(context);
  // An app that only calls createLibrary itself has its files elsewhere.
  if (!modules?.some(usesPlugin))
    return {
      addressesCode: 'export const bundles = {}, variants = undefined;',
      featuresCode: featureListCode(ALL_FEATURES, []),
    };

  const { optimize = true, textures, maxTexture, library } = options;
  const terminal = terminalOf(logger);
  const access = { warn: terminal.note };
  const paths = findBundles(bundlesFolder(root, options), access);
  const folders = paths.map((path) => new BundleFolder(path, access));
  for (const folder of config.watch ? folders : [])
    for (const path of folder.paths()) context.addWatchFile(folder.locate(path));
  const publicFiles = (
    existsSync(publicDir) ? readdirSync(publicDir, { recursive: true, encoding: 'utf8' }) : []
  )
    .map((path) => join(publicDir, path))
    .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
  const names = [
    ...modules.map((module) => namesInModule(module, paths, root)),
    // What a bundle in there names is its own affair.
    ...publicFiles
      .filter((file) => isData(file) && !/\.bundle[/\\]/.test(file))
      .map((file) => namesInText(readFileSync(file, 'utf8'), relative(root, file))),
    { names: [], aliases: library?.baseUrl ? [{ prefix: '', target: library.baseUrl }] : [] },
  ];
  const app = { names, loosePaths: publicFiles.map((file) => file.replaceAll('\\', '/')) };
  const external = Object.keys(library?.bundles ?? {});
  const manifest = await build(
    folders,
    app,
    { optimize, textures, maxTexture, external, gzip: true },
    terminal,
  );

  const urls = new Map<string, string>();
  for (const [name, source] of filesOf(manifest)) {
    const file = context.emitFile({ type: 'asset', fileName: posix.join(config.assetsDir, name), source });
    urls.set(name, `import.meta.ROLLUP_FILE_URL_${file}`);
  }
  const { packs, leavesBundles } = manifest;
  const keepsAll = options.readers === 'all' || external.length > 0 || leavesBundles;
  const codeOf = (value: string | object): string =>
    typeof value === 'string'
      ? value
      : `{ ${Object.entries(value).map(([key, inner]) => `${literal(key)}: ${codeOf(inner)}`)} }`;
  return {
    addressesCode: `export const { bundles, variants } = ${codeOf(addressesOf(manifest, (name) => urls.get(name) ?? ''))};`,
    featuresCode: featureListCode(keepsAll ? ALL_FEATURES : neededFeatures(packs, modules), packs),
  };
}

const usesPlugin = ({ imports }: AppModule): boolean =>
  imports.some((id) => id === LIBRARY_ID || refOf(id) !== undefined);

function terminalOf(logger: Logger): Terminal {
  const lines = (log: (line: string) => void): { write(text: string): void } => ({
    write: (text) => log(text.replace(/\n$/, '')),
  });
  return new Terminal({
    stdout: lines((line) => logger.info(line)),
    stderr: lines((line) => logger.warn(line)),
  });
}
