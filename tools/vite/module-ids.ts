import { join, sep } from 'node:path';
import { fileName } from '../../lib/names/paths.js';
import { PACKAGE_ROOT } from '../system/package.js';

// By Rollup's convention, an id that starts with a zero byte is no file, and other plugins leave it alone.

export const PUBLIC_NAME = 'virtual:three-bundles';
export const LIBRARY_ID = '\0three-bundles/library.js';
/** Exports where the bundles are, which differs between development and a build. */
export const ADDRESSES_ID = '\0three-bundles/addresses.js';
/** Stands in for the library's list of features. */
export const FEATURES_ID = '\0three-bundles/feature-list.js';
export const IMPORTER_ID = '\0three-bundles/import-resource.js';

const RESOURCES = '\0three-bundles/resource/';

/** The package's ES modules, spelt as Vite spells a path. */
export const LIBRARY_FOLDER = `${join(PACKAGE_ROOT, 'dist/esm').replaceAll(sep, '/')}/`;

export const isVirtual = (id: string): boolean => id.startsWith('\0three-bundles/');

/** Encoded, or Vite would act on the extension, `?` and `#` in a name. The last segment names a chunk. */
export const resourceId = (ref: string): string =>
  `${RESOURCES}${Buffer.from(ref).toString('base64url')}/${fileName(ref).replace(/\W+/g, '-')}.js`;

export const refOf = (id: string): string | undefined =>
  id.startsWith(RESOURCES) ? Buffer.from(id.split('/')[2], 'base64url').toString() : undefined;
