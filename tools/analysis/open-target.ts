import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { messageOf, toBundleError, ignore } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { kindOf, loadsByNameOnly } from '../../lib/kinds/file-kinds.js';
import { labelOf, placeIn, type Bundle } from '../../lib/locate/place.js';
import { foldName } from '../../lib/names/paths.js';
import { bundleName } from '../../lib/names/reference.js';
import { BundleFolder } from '../disk/folder.js';
import { staleness, type FreshIndex } from '../disk/indexer.js';
import { checkFileLimits } from '../disk/limits.js';
import { readPackFile } from '../disk/pack-file.js';
import { readSettings } from '../settings/settings.js';
import type { Analysis } from './analysis.js';
import type { CheckedFile, Subject } from './checked-files.js';
import { checkReference } from './references.js';
import { sizesOf, type StoredFile } from './sizes.js';

/** A folder or a pack. One that could not be opened has no files, and a finding that says why. */
export interface OpenedTarget {
  target: string;
  name: string;
  /** Its index's `bundle` list. */
  listed: readonly string[];
  files: CheckedFile[];
}

interface Contents {
  stored: StoredFile[];
  /** Of a folder. */
  index?: FreshIndex;
}

/** Adds the files of a folder or a pack to the analysis, and checks the bundle as a whole. No file is loaded yet. */
export async function openTarget(analysis: Analysis, target: string): Promise<OpenedTarget> {
  const { library, root, findings, options } = analysis;
  const folder = statSync(target).isDirectory() ? new BundleFolder(target, options) : undefined;
  const name = folder?.name ?? bundleName(basename(target));
  const indexFile = { target, label: `${name}/${INDEX_FILE}`, bytes: folder?.readIndex() };
  try {
    const contents = folder ? await readFolder(analysis, folder, indexFile) : readPack(target);
    const bundle = await library.open(root, target);
    const files = await describeFiles(analysis, target, bundle, contents);
    for (const file of files) analysis.files.set(file.place.url, file);
    checkLetterCase(analysis, files);
    await checkBundleList(analysis, bundle, indexFile);
    return { target, name: bundle.name, listed: bundle.index.bundles, files };
  } catch (error) {
    const { code, problem, cause, ref } = toBundleError(error);
    const isOfOneFile = code === 'LIMIT' && ref.startsWith(`${name}/`);
    const whole = folder ? indexFile : { target, label: name };
    const message = cause === error ? messageOf(error) : `It ${problem}`;
    findings.add('error', code, isOfOneFile ? { target, label: ref } : whole, message);
    return { target, name, listed: [], files: [] };
  }
}

const readPack = (file: string): Contents => ({
  stored: readPackFile(file).filter(({ id }) => id !== INDEX_FILE),
});

async function readFolder(analysis: Analysis, folder: BundleFolder, indexFile: Subject): Promise<Contents> {
  const paths = await pathsWithinLimits(folder);
  const index = await analysis.library.index(folder.root);
  if (index.state !== 'fresh' && !index.isPartial) {
    const message = `${staleness(index)}. Run \`three-bundles index\`.`;
    analysis.findings.add('warning', 'STALE_INDEX', indexFile, message);
  }
  return { index, stored: paths.map((id) => ({ id, content: folder.read(id) })) };
}

/** A file that is too large is an error, unless the settings keep it out of packs. */
async function pathsWithinLimits(folder: BundleFolder): Promise<string[]> {
  const paths = folder.paths();
  const large = paths.filter((path) => folder.sizeOf(path) > DEFAULT_LIMITS.fileBytes);
  const settings = large.length > 0 ? await readSettings(folder.root) : undefined;
  const kept = paths.filter((path) => !large.includes(path) || !settings?.isExcluded(folder.locate(path)));
  checkFileLimits(folder, kept);
  return kept;
}

async function describeFiles(
  { options, memory }: Analysis,
  target: string,
  bundle: Bundle,
  { stored, index }: Contents,
): Promise<CheckedFile[]> {
  const records = new Map(Object.entries(index?.json.files ?? {}));
  const kinds = new Map(bundle.index.resources.map(({ path, kind }) => [path, kind]));
  const sizes = await sizesOf(stored, options.compress ? memory.compressed : undefined);
  return stored.map(({ id: path, isBaked, reencodedAs, levels, content }, at) => {
    const place = placeIn(bundle, path);
    const baked = isBaked || undefined;
    // An index lists neither the images that a pack took out of its models, nor what loads only by name.
    const isUnlisted = path.startsWith('.') || loadsByNameOnly(path);
    const kind = kinds.get(path) ?? (isUnlisted ? kindOf(path) : undefined);
    return {
      target,
      label: labelOf(place),
      place,
      bytes: baked ? undefined : content,
      report: { path, kind, ...sizes[at], baked, storedAs: reencodedAs, levels, needs: [], neededBy: [] },
      stamp: JSON.stringify(records.get(path)),
    };
  });
}

function checkLetterCase({ findings }: Analysis, files: readonly CheckedFile[]): void {
  const byFoldedName = new Map<string, string>();
  for (const file of files) {
    const { path } = file.report;
    const twin = byFoldedName.get(foldName(path));
    byFoldedName.set(foldName(path), path);
    if (!twin) continue;
    const message = `Its name and ${twin} differ only in letter case, so Windows and macOS keep only one of them.`;
    findings.add('error', 'LETTER_CASE', file, message);
  }
}

/** Each bundle in the index's `bundle` list must exist, and none may lead back to `start`. */
async function checkBundleList(analysis: Analysis, start: Bundle, indexFile: Subject): Promise<void> {
  const { library, root, findings } = analysis;
  for (const listed of start.index.bundles)
    await checkReference(analysis, `bundle!${listed}`, { ...indexFile, place: placeIn(start, INDEX_FILE) });
  const reached = new Set([start]);
  for (const bundle of reached) {
    for (const listed of bundle.index.bundles) {
      const place = await library.loader
        .locate(root, `bundle!${listed}`, placeIn(bundle, INDEX_FILE))
        .catch(ignore);
      if (!place?.bundle) continue;
      reached.add(place.bundle);
      if (place.bundle !== start) continue;
      const message = `Its "bundle" list leads back to it, through ${bundle.name}.`;
      findings.add('error', 'CYCLE', indexFile, message, 'bundle');
    }
  }
}
