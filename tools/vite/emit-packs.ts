import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix, relative } from 'node:path';
import type { Logger, Rollup } from 'vite';
import type { PluginOptions } from '../../plugins/vite/options.js';
import { isData, namesInText } from '../build/app-names.js';
import { build } from '../build/build.js';
import { addressesOf, filesOf } from '../build/manifest.js';
import { findBundles } from '../disk/find-bundles.js';
import { BundleFolder } from '../disk/folder.js';
import { Terminal } from '../system/terminal.js';
import { loadAppModules, namesInModule, type AppModule } from './app-modules.js';
import { bundlesFolder, libraryOptions } from './check-options.js';
import { featureListCode, hasNodeModules, ALL_FEATURES, neededFeatures } from './features.js';
import { LIBRARY_ID, refOf } from './module-ids.js';
import { addressesCode } from './page-code.js';
import { hasOwnPages, pageEdits } from './pages.js';

export interface Packed {
  addressesCode: string;
  featuresCode: string;
  hasPacks?: boolean;
  /** What to do to each page, by its name in the build. */
  pages?: ReadonlyMap<string, (html: string) => string>;
}

/** Packs what the app's modules name, and adds the packs to the build. */
export async function emitPacks(context: Rollup.PluginContext, options: PluginOptions): Promise<Packed> {
  const { config } = context.environment;
  const { root, publicDir, logger } = config;
  const modules = await loadAppModules(context);
  // An app that only calls createLibrary itself has its files elsewhere.
  if (!modules?.some(usesPlugin))
    return {
      addressesCode: 'export const bundles = {}, variants = undefined, types = [];',
      featuresCode: featureListCode(ALL_FEATURES, []),
    };

  const { optimize = true, split = true, stream, quality, textures, maxTexture, sounds, library } = options;
  const terminal = terminalOf(logger);
  const access = { warn: terminal.note };
  const paths = findBundles(bundlesFolder(root, options), access);
  const folders = paths.map((path) => new BundleFolder(path, access));
  for (const folder of config.build.watch ? folders : [])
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
    { optimize, split, stream, quality, textures, maxTexture, sounds, external, gzip: true },
    terminal,
  );

  const emit = (name: string, source: Uint8Array | string): string =>
    context.emitFile({ type: 'asset', fileName: posix.join(config.build.assetsDir, name), source });
  for (const [name, bytes] of filesOf(manifest)) emit(name, bytes);
  const addresses = addressesOf(manifest);
  // Its name never changes, so a script that finds the packs' folder by it keeps its own name too.
  const listUrl = `import.meta.ROLLUP_FILE_URL_${emit('bundles.json', JSON.stringify(addresses))}`;

  const { packs, leavesBundles } = manifest;
  const list = { ...addresses, types: [...new Set(packs.flatMap(({ types }) => [...types]))].sort() };
  const pages = hasOwnPages(modules, config) ? pageEdits(modules, manifest, list, config) : undefined;
  const keepsAll = options.readers === 'all' || external.length > 0 || leavesBundles;
  const needsNodes = options.readers === 'all' || packs.some(({ hasNodes }) => hasNodes);
  const features = keepsAll
    ? ALL_FEATURES
    : neededFeatures(packs, modules, Boolean(libraryOptions(options).stream));
  return {
    addressesCode: addressesCode(listUrl, pages ? undefined : list),
    featuresCode: featureListCode(features, packs, needsNodes && hasNodeModules(root)),
    hasPacks: true,
    pages,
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
