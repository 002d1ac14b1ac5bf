import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Bytes } from '../../lib/formats/text.js';

const rootAbove = (folder: string): string =>
  existsSync(join(folder, 'package.json')) ? folder : rootAbove(dirname(folder));

/** The installed package, or the checkout. */
export const PACKAGE_ROOT = rootAbove(dirname(fileURLToPath(import.meta.url)));

/** The fields of our package.json that the tools read. */
interface Manifest {
  version: string;
  files: string[];
}

export const readManifest = (): Manifest =>
  JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as Manifest;

export const requireJsPath = (): string => createRequire(import.meta.url).resolve('requirejs/require.js');

/** One of the decoders that the library asks for by URL. The tools use the copies that the ES module build has. */
export const readDecoder = (url: string): Bytes =>
  new Uint8Array(readFileSync(join(PACKAGE_ROOT, 'dist/esm/decoders', basename(url))));
