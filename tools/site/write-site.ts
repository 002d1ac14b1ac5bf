import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { decodePath, encodePath, fileName, folderOf, isInsidePath } from '../../lib/names/paths.js';
import { BundleFolder } from '../bundle/folder.js';
import { isWithin, realPathOf } from '../bundle/listing.js';
import { plural } from '../system/figures.js';
import { PACKAGE_ROOT } from '../system/package.js';
import type { Terminal } from '../system/terminal.js';
import { UsageError } from '../system/usage-error.js';
import { writeAtomically } from '../system/write-file.js';
import { AppFolder, isPage, SITE_LIST } from './app-folder.js';
import { missingLooseFiles } from './loose-names.js';
import type { AppNames } from './names-in-code.js';
import { addressesOf, type AppOrder, type AppPack, packForApp } from './pack-for-app.js';
import { configurePage, type Preload } from './pages.js';

/** Where a site has its packs. */
const PACKS = 'packs';

/** The library's chunks that a type of entry needs, which it could ask for only once the pack has begun to arrive. */
const CHUNKS_BY_TYPE = { mesh1: ['dense-meshes'], clips1: ['baked-scenes', 'hierarchies'] };

/** The content of each file of a site, read when it is written. */
type Contents = Map<string, () => Uint8Array>;

/** Writes a folder to upload as it is: the app, with packs of what it needs in place of its bundles. */
export async function buildSite(
  folder: string,
  out: string,
  options: AppOrder['options'],
  terminal: Terminal,
): Promise<void> {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`${folder} is not a folder. Name the app's folder.`);
  if (isWithin(realPathOf(out), realPathOf(folder)))
    throw new UsageError(`--out would hold ${folder} itself, and write over it. Name another folder.`);
  const access = { warn: terminal.note };
  const app = new AppFolder(folder, access, realPathOf(out));
  if (!app.paths.some(isPage))
    throw new UsageError(
      `${folder} has no page. --site takes the app's folder, with its index.html and its bundles.`,
    );
  const folders = app.bundles.map((root) => new BundleFolder(root, access));
  for (const bundle of folders) bundle.refuseAsOutput(out);

  const namesByFile = await app.names();
  const names = [...namesByFile.values()].flat();
  const { packs } = await packForApp({
    folders,
    names,
    options,
    terminal,
    findings: missingLooseFiles(app, names),
  });

  const contents: Contents = new Map(
    packs.map(({ fileName, bytes }) => [`${PACKS}/${fileName}`, () => bytes]),
  );
  for (const path of [...app.paths, ...app.packageFiles()])
    contents.set(path, () => readFileSync(join(app.root, path)));
  for (const library of app.libraries) refreshLibrary(contents, library);
  for (const page of app.paths.filter(isPage)) {
    const named = filesOfPage(app, page).flatMap((path) => namesByFile.get(path) ?? []);
    const toRoot = `${posix.relative(`/${folderOf(page)}`, '/') || '.'}/`;
    // As single bytes, so that a page in any code page is written back as it was.
    const html = configurePage(
      readFileSync(join(app.root, page), 'latin1'),
      addressesOf(packs, `${toRoot}${PACKS}/`),
      preloadsOf(packs, named, contents, toRoot),
    );
    // Pages come last, so that none names a file that is not there yet.
    contents.delete(page);
    contents.set(page, () => Buffer.from(html, 'latin1'));
  }
  replaceSite(out, contents);
  terminal.print(`Wrote ${plural(contents.size, 'file')} to ${out}. Upload that folder as it is.`);
}

/** The app's copy of the library may be older than these packs. Its three is its own choice, and stays. */
function refreshLibrary(contents: Contents, library: string): void {
  const source = join(PACKAGE_ROOT, 'dist/amd');
  for (const path of contents.keys()) if (path.startsWith(`${library}/chunks/`)) contents.delete(path);
  for (const inner of readdirSync(source, { recursive: true, encoding: 'utf8' })) {
    if (inner !== 'three.js' && statSync(join(source, inner)).isFile())
      contents.set(`${library}/${inner.replaceAll('\\', '/')}`, () => readFileSync(join(source, inner)));
  }
}

/** A page, and the code that it seems to run: each file whose name stands in it, or in such a file. */
function filesOfPage(app: AppFolder, page: string): string[] {
  const code = app.sources().filter((path) => !isPage(path));
  const found = new Set([page]);
  for (const path of found) {
    const words = new Set(app.text(path).match(/[\w-]+(?=(\.m?js)?['"`])/g));
    for (const other of code) if (words.has(fileName(other).replace(/\.\w+$/, ''))) found.add(other);
  }
  return [...found];
}

function preloadsOf(
  packs: readonly AppPack[],
  names: readonly AppNames[],
  contents: Contents,
  toRoot: string,
): Preload[] {
  // Which variant a visitor gets is known only at run time.
  const hasVariants = (name: string): boolean =>
    packs.some(({ bundle, variant }) => bundle === name && variant);
  const words = new Set(
    names.flatMap(({ references, opened }) => [
      ...opened,
      ...references.flatMap(({ ref }) => ref.split(/[!/]/)),
    ]),
  );
  const used = packs.filter(({ bundle }) => words.has(bundle));
  const wanted = Object.entries(CHUNKS_BY_TYPE).flatMap(([type, chunks]) =>
    used.some(({ types }) => types.has(type)) ? chunks : [],
  );
  const isWanted = (path: string): boolean =>
    contents.has(`${folderOf(folderOf(path))}/mesh.js`) &&
    wanted.some((chunk) => path.includes(`/chunks/${chunk}-`));
  return [
    ...[...contents.keys()]
      .filter(isWanted)
      .map((path): Preload => ({ href: toRoot + encodePath(path), as: 'script' })),
    ...used
      .filter(({ bundle }) => !hasVariants(bundle))
      .map(({ fileName: name }): Preload => ({ href: `${toRoot}${PACKS}/${encodePath(name)}`, as: 'fetch' })),
  ];
}

/** Deletes only what an earlier build wrote. */
function replaceSite(out: string, contents: Contents): void {
  const list = join(out, SITE_LIST);
  const before = existsSync(list) ? readFileSync(list, 'utf8').split('\n').map(decodePath) : [];
  const writeList = (paths: Iterable<string>): void =>
    writeAtomically(list, [...new Set(paths)].map(encodePath).join('\n'));
  // A build that is interrupted leaves nothing unlisted.
  writeList([...before, ...contents.keys()]);
  for (const [path, read] of contents) writeAtomically(join(out, path), read());
  for (const path of before)
    if (isInsidePath(path) && !contents.has(path)) rmSync(join(out, path), { force: true });
  writeList(contents.keys());
}
