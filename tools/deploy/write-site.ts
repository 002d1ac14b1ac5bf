import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { encodePath, fileName, folderOf } from '../../lib/names/paths.js';
import { STREAM_OPTION } from '../build/app-names.js';
import { build, type BuildOptions } from '../build/build.js';
import {
  hashedName,
  addressesOf,
  decoderChunks,
  filesOf,
  packsNamedBy,
  preloadedRoots,
  type Manifest,
} from '../build/manifest.js';
import { SITE_LIST } from '../disk/built-folder.js';
import { isViteApp } from '../disk/find-bundles.js';
import { BundleFolder } from '../disk/folder.js';
import { isWithin, realPathOf } from '../disk/listing.js';
import { PACKAGE_ROOT } from '../system/package.js';
import { UsageError, type Terminal } from '../system/terminal.js';
import { plural, scriptLiteral } from '../system/text.js';
import { AppFolder, isPage, librariesAmong, PACKAGE_ADDRESS } from './app-folder.js';
import { Deployment, isHashed, type Contents } from './deployment.js';
import { configurePage, type PageSetup } from './pages.js';

/** Where a site has its packs. */
const PACKS = 'packs';

/** Where it has the files of node_modules, which many hosts would drop. */
const PACKAGES = 'npm-packages';

const shippedPath = (path: string): string => path.replace(/^node_modules/, PACKAGES);

/** Writes a folder to upload as it is: the app, with packs of what it needs in place of its bundles. */
export async function writeSite(
  folder: string,
  out: string,
  options: BuildOptions,
  terminal: Terminal,
): Promise<void> {
  const app = openApp(folder, out, terminal);
  const folders = app.bundles.map((root) => new BundleFolder(root, { warn: terminal.note }));
  for (const bundle of folders) bundle.refuseAsOutput(out);
  const named = app.read();
  const manifest = await build(folders, named, { ...options, gzip: true }, terminal);

  const contents = appFiles(app);
  const appPaths = [...contents.keys(), ...app.bundles.map((root) => app.pathOf(root))];
  const { hashed, loader } = addHashedCopies(contents);
  for (const [name, bytes] of filesOf(manifest)) contents.set(`${PACKS}/${name}`, () => bytes);
  // Without it, GitHub Pages drops every name that starts with an underscore.
  if (!contents.has('.nojekyll')) contents.set('.nojekyll', () => '');

  const aliases = named.names.flatMap((one) => one.aliases);
  for (const page of app.paths.filter(isPage)) {
    // As single bytes, so that a page in any code page is written back as it was.
    const html = configurePage(Buffer.from(contents.get(page)?.() ?? '').toString('latin1'), page, {
      appPaths,
      baseUrls: aliases.flatMap(({ prefix, target }) => (prefix === '' ? target : [])),
      hashed,
      loader,
      addresses: (urlOf) => addressesOf(manifest, (name) => urlOf(`${PACKS}/${name}`)),
      preloads: preloadsOf(manifest, filesOfPage(app, page), [...contents.keys()]),
    });
    // Pages come last, so that none names a file that is not there yet.
    contents.delete(page);
    contents.set(page, () => Buffer.from(html, 'latin1'));
  }

  const deployment = new Deployment(out, SITE_LIST);
  if (isWithin(realPathOf(folder), realPathOf(out))) deployment.refuseToOverwrite(contents);
  deployment.write(contents);
  terminal.print(`Wrote ${plural(contents.size, 'file')} to ${out}. Upload that folder as it is.`);
  if (options.stream && !app.sources().some((path) => STREAM_OPTION.test(app.text(path))))
    terminal.note(
      "The app will load everything whole, until you add `stream: true` to the library's options.",
    );
}

function openApp(folder: string, out: string, terminal: Terminal): AppFolder {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`${folder} is not a folder. Name the app's folder.`);
  if (isViteApp(folder))
    throw new UsageError(
      `${folder} is a Vite app. Run \`npm run build\` in it, which packs its bundles too.`,
    );
  if (isWithin(realPathOf(out), realPathOf(folder)))
    throw new UsageError(`--out would hold ${folder} itself, and write over it. Name another folder.`);
  const app = new AppFolder(folder, { warn: terminal.note }, realPathOf(out));
  if (app.paths.some(isPage)) return app;
  throw new UsageError(
    `${folder} has no page. --site takes the app's folder, with its index.html and its bundles.`,
  );
}

/** The app's own files and those of its packages, with the addresses that lead to the latter changed to suit. */
function appFiles(app: AppFolder): Contents {
  const sources = new Set(app.sources());
  const read = (path: string): Buffer => {
    const bytes = readFileSync(join(app.root, path));
    if (!sources.has(path)) return bytes;
    return Buffer.from(bytes.toString('latin1').replace(PACKAGE_ADDRESS, shippedPath), 'latin1');
  };
  const paths = [...app.paths, ...app.packageFiles()];
  const contents: Contents = new Map(paths.map((path) => [shippedPath(path), () => read(path)]));
  for (const library of librariesAmong([...contents.keys()]))
    if (contents.has(`${library}/mesh.js`)) refreshLibrary(contents, library);
  return contents;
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

/**
 * Gives each script and style a copy with a hash in its name, so that no cache can mix two deployments. The file
 * itself stays, for an address that only the app's code knows, such as a worker's.
 */
function addHashedCopies(contents: Contents): Pick<PageSetup, 'hashed' | 'loader'> {
  const libraries = librariesAmong([...contents.keys()]);
  const hashed = new Map<string, string>();
  for (const [path, read] of [...contents]) {
    // Another package's files may be thousands, of which a page runs a few.
    const isOwn = !path.startsWith(`${PACKAGES}/`) && !libraries.some((one) => path.startsWith(`${one}/`));
    if (!/\.(m?js|css)$/.test(path) || isHashed(path) || !(isOwn || libraries.includes(folderOf(path))))
      continue;
    const copy = hashedName(path, Buffer.from(read()));
    hashed.set(path, copy);
    contents.set(copy, read);
  }
  if (libraries.length > 0 && !libraries.some((library) => contents.has(`${library}/mesh.js`)))
    return { hashed };
  const code = Buffer.from(loaderScript(hashed));
  const loader = hashedName('three-bundles-site.js', code);
  contents.set(loader, () => code);
  return { hashed, loader };
}

/** It runs before RequireJS does. A script's `load` event comes before the timer from which RequireJS starts work. */
const loaderScript = (hashed: ReadonlyMap<string, string>): string =>
  `// Written by \`three-bundles build --site\`. Sends RequireJS to this deployment's scripts, however slow the link is.
(function (pairs) {
  var site = document.currentScript.src;
  var copies = new Map(pairs.map((pair) => pair.map((path) => new URL(path, site).href)));
  function adopt() {
    var requirejs = window.requirejs;
    if (!requirejs || !requirejs.load) return;
    for (var type of ['load', 'DOMContentLoaded']) document.removeEventListener(type, adopt, true);
    var load = requirejs.load;
    requirejs.load = function (context, id, address) {
      if (context.config.waitSeconds === 7) context.config.waitSeconds = 0;
      var url = new URL(address, document.baseURI);
      var copy = copies.get(url.origin + url.pathname);
      return load.call(this, context, id, copy ? copy + url.search : address);
    };
  }
  for (var type of ['load', 'DOMContentLoaded']) document.addEventListener(type, adopt, true);
})(${scriptLiteral([...hashed].map((paths) => paths.map(encodePath)))});
`;

/** A page, and the code that it seems to run at once: each file whose name stands in it, or in such a file. */
function filesOfPage(app: AppFolder, page: string): string[] {
  const code = app.sources().filter((path) => !isPage(path));
  const found = new Set([page]);
  for (const path of found) {
    const words = new Set(
      app
        .text(path)
        .replace(/\bimport\s*\([^)]*\)/g, '')
        .match(/[\w-]+(?=(\.m?js)?['"`])/g),
    );
    for (const other of code) if (words.has(fileName(other).replace(/\.\w+$/, ''))) found.add(other);
  }
  return [...found];
}

/** The roots that a page's `files` name, and the chunks among the site's `paths` that decode them. */
function preloadsOf(
  { packs }: Manifest,
  files: readonly string[],
  paths: readonly string[],
): PageSetup['preloads'] {
  const starts = librariesAmong(paths)
    .filter((library) => paths.includes(`${library}/mesh.js`))
    .flatMap((library) =>
      decoderChunks(packsNamedBy(packs, files)).map((chunk) => `${library}/chunks/${chunk}-`),
    );
  return [
    ...paths
      .filter((path) => starts.some((start) => path.startsWith(start)))
      .map((path) => ({ path, as: 'script' as const })),
    ...preloadedRoots(packs, files).map((name) => ({ path: `${PACKS}/${name}`, as: 'fetch' as const })),
  ];
}
