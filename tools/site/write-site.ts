import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { encodePath, folderOf } from '../../lib/names/paths.js';
import type { BuildOptions } from '../build/write-packs.js';
import { packAddresses } from '../build/pack-addresses.js';
import { BundleFolder } from '../bundle/folder.js';
import { isWithin, realPathOf } from '../bundle/listing.js';
import { plural } from '../system/figures.js';
import { PACKAGE_ROOT } from '../system/package.js';
import type { Terminal } from '../system/terminal.js';
import { UsageError } from '../system/usage-error.js';
import { AppFolder, isPage } from './app-folder.js';
import { missingLooseFiles } from './loose-names.js';
import { packForApp, type AppPack } from '../build/build.js';
import { configurePage, type Preload } from './pages.js';
import { chunksToPreload, packsToPreload, packsUsedBy } from './preloads.js';
import { refuseToOverwrite, replaceSite, type Contents } from '../build/deployment.js';

/** Where a site has its packs. */
const PACKS = 'packs';

const pathOf = ({ fileName }: AppPack): string => `${PACKS}/${fileName}`;

/** Writes a folder to upload as it is: the app, with packs of what it needs in place of its bundles. */
export async function buildSite(
  folder: string,
  out: string,
  options: BuildOptions,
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
    loosePaths: app.paths,
    options,
    terminal,
    findings: missingLooseFiles(app, names),
  });

  const contents: Contents = new Map(packs.map((pack) => [pathOf(pack), () => pack.bytes]));
  for (const path of [...app.paths, ...app.packageFiles()])
    contents.set(path, () => readFileSync(join(app.root, path)));
  for (const library of app.libraries) refreshLibrary(contents, library);
  for (const page of app.paths.filter(isPage)) {
    const used = packsUsedBy(page, app, namesByFile, packs);
    const toRoot = `${posix.relative(`/${folderOf(page)}`, '/') || '.'}/`;
    const preload = (path: string, as: Preload['as']): Preload => ({ href: toRoot + encodePath(path), as });
    const preloads = [
      ...chunksToPreload(used, new Set(contents.keys())).map((path) => preload(path, 'script')),
      ...packsToPreload(used).map((pack) => preload(pathOf(pack), 'fetch')),
    ];
    // As single bytes, so that a page in any code page is written back as it was.
    const source = readFileSync(join(app.root, page), 'latin1');
    const html = configurePage(source, packAddresses(packs, `${toRoot}${PACKS}/`), preloads);
    // Pages come last, so that none names a file that is not there yet.
    contents.delete(page);
    contents.set(page, () => Buffer.from(html, 'latin1'));
  }
  if (isWithin(realPathOf(folder), realPathOf(out))) refuseToOverwrite(out, contents);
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
