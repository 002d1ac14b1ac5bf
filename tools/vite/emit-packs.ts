import { existsSync, readdirSync } from 'node:fs';
import { basename, posix } from 'node:path';
import type { Logger, Rollup } from 'vite';
import { parseReference, splitAtBundle } from '../../lib/names/reference.js';
import type { PluginOptions } from '../../plugins/vite/options.js';
import { findBundles } from '../bundle/find-bundles.js';
import { BundleFolder } from '../bundle/folder.js';
import type { AppNames } from '../build/app-names.js';
import { packForApp } from '../build/build.js';
import { decoderChunks } from '../site/preloads.js';
import { literal } from '../system/literal.js';
import { Terminal } from '../system/terminal.js';
import { loadAppModules, type AppModule } from './app-modules.js';
import { namesInModule } from './app-names.js';
import { bundlesFolder } from './check-options.js';
import type { ChunkPlan } from './fit-core.js';
import { LIBRARY_ID, refOf } from './module-ids.js';
import { unneededChunks } from './readers.js';

export interface Packed {
  addressesCode: string;
  chunks?: ChunkPlan;
}

/** Packs what the app's modules name, and adds the packs to the build. */
export async function emitPacks(context: Rollup.PluginContext, options: PluginOptions): Promise<Packed> {
  const { root, publicDir, logger, build } = context.environment.config;
  const modules = await loadAppModules(context);
  // An app that only calls createLibrary itself has its files elsewhere.
  if (!modules?.some(usesPlugin))
    return { addressesCode: 'export const bundles = {}, variants = undefined;' };

  const { optimize = true, textures, maxTexture, library } = options;
  const terminal = terminalOf(logger);
  const access = { warn: terminal.note };
  const paths = findBundles(bundlesFolder(root, options), access);
  const folders = paths.map((path) => new BundleFolder(path, access));
  for (const folder of build.watch ? folders : [])
    for (const path of folder.paths()) context.addWatchFile(folder.locate(path));
  const names = modules.map((module) => namesInModule(module, paths, root));
  const external = Object.keys(library?.bundles ?? {});
  const { packs } = await packForApp({
    folders,
    names,
    loosePaths: existsSync(publicDir)
      ? readdirSync(publicDir, { recursive: true, encoding: 'utf8' }).map((path) => basename(path))
      : [],
    options: { optimize, textures, maxTexture, external },
    terminal,
  });

  const sets = new Map<string | undefined, string[]>([[undefined, []]]);
  for (const { bundle, variant, fileName, bytes } of packs) {
    const file = context.emitFile({
      type: 'asset',
      fileName: posix.join(build.assetsDir, fileName),
      source: bytes,
    });
    sets.set(variant, [
      ...(sets.get(variant) ?? []),
      `${literal(bundle)}: import.meta.ROLLUP_FILE_URL_${file}`,
    ]);
  }
  const [[, bundles], ...variants] = sets;
  const byVariant = variants.map(([name, set]) => `${literal(name)}: { ${set.join(', ')} }`);
  const keepsAll =
    options.readers === 'all' || external.length > 0 || names.some((one) => leavesPacks(one, folders));
  return {
    addressesCode: `export const bundles = { ${bundles.join(', ')} };
export const variants = ${variants.length > 0 ? `{ ${byVariant.join(', ')} }` : 'undefined'};`,
    chunks: { unneeded: keepsAll ? new Set() : unneededChunks(packs, modules), early: decoderChunks(packs) },
  };
}

const usesPlugin = ({ imports }: AppModule): boolean =>
  imports.some((id) => id === LIBRARY_ID || refOf(id) !== undefined);

/** Whether the code names a file that is in none of the folders, and so could be of any format. */
function leavesPacks({ references }: AppNames, folders: readonly BundleFolder[]): boolean {
  const isPacked = (segment: string): boolean => folders.some(({ name }) => name === segment);
  return references.some(({ ref }) => !splitAtBundle(`${parseReference(ref)?.path}/`, isPacked));
}

function terminalOf(logger: Logger): Terminal {
  const lines = (log: (line: string) => void): { write(text: string): void } => ({
    write: (text) => log(text.replace(/\n$/, '')),
  });
  return new Terminal({
    stdout: lines((line) => logger.info(line)),
    stderr: lines((line) => logger.warn(line)),
  });
}
