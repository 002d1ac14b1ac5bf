import type { BundleError } from '../../lib/base/error.js';
import type { Addresses } from '../../lib/locate/addresses.js';
import { fileName, isRelative } from '../../lib/names/paths.js';
import { parseReference } from '../../lib/names/reference.js';
import type { CheckedFiles } from './checked-files.js';

/**
 * Some failures on the disk say nothing of what a browser will find, because the app has a part in it. For one of
 * those, gives the rest of a sentence that starts with "it". `external` are the bundles that the app gets elsewhere.
 */
export function whyUnchecked(
  { code, ref, url, details }: BundleError,
  files: CheckedFiles,
  addresses: Pick<Addresses, 'isName'>,
  external: readonly string[] = [],
): string | undefined {
  if (url !== '' && !/^(file|embedded):/.test(url)) return 'is on another host';
  const { kind, path = '' } = parseReference(ref) ?? {};
  const segments = path.split('/');
  if (segments.some((segment) => external.includes(segment))) return 'is in an external bundle';
  if (details.unregistered && [...files.values()].some(({ label }) => fileName(label) === segments.at(-1)))
    return 'is in a format that the app must register';
  const isBundled =
    kind === 'bundle' || isRelative(path) || segments.some((segment) => addresses.isName(segment));
  return code === 'NOT_FOUND' && kind && !isBundled
    ? "is found by the app's configuration, as it does not start with ./ or a bundle's name"
    : undefined;
}
