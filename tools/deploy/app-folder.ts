import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { decodeText } from '../../lib/formats/text.js';
import { folderOf } from '../../lib/names/paths.js';
import { isCode, isData, namesInCode, namesInText, type AppNames } from '../build/app-names.js';
import type { App } from '../build/selection.js';
import { SITE_LIST } from '../disk/built-folder.js';
import { findBundles } from '../disk/find-bundles.js';
import { type Access, isClutter, isWithin, listFolder, realPathOf } from '../disk/listing.js';
import { unlessFaulty } from '../disk/bundle-names.js';
import { namesInPage } from './pages.js';

/** These count as clutter in a bundle, but belong in a site. */
const FOR_HOSTS = /^\.(well-known|nojekyll|htaccess)$|\.(prwb|bndl)$/;
/** These are of no use in a site. */
const FOR_TOOLS =
  /^(package(-lock)?\.json|three-bundles\.json|[jt]sconfig\.json|(pnpm-lock\.yaml|yarn\.lock))$/;

const isShipped = (name: string): boolean =>
  FOR_HOSTS.test(name) || !(isClutter(name) || FOR_TOOLS.test(name));

export const isPage = (path: string): boolean => /\.html?$/i.test(path);
const isSource = (path: string): boolean => isPage(path) || isCode(path) || /\.css$/i.test(path);

/** The start of an address in a package, unless it is part of a URL of another host. */
export const PACKAGE_ADDRESS = /node_modules(?<!\/\/[^\s'"`]*)(\/(?!\.)[\w@.-]+){2,}/g;

/** An app on disk: its bundles, and the files around them. Its paths use forward slashes. */
export class AppFolder {
  readonly root: string;
  readonly bundles: string[];
  readonly paths: string[] = [];

  /** `skipped` is a folder that is no part of the app. */
  constructor(folder: string, access?: Access, skipped?: string) {
    this.root = resolve(folder);
    this.bundles = findBundles(this.root, access);
    const walk = (inner: string, ancestors: readonly string[]): void => {
      const real = realPathOf(inner);
      const has = (...names: string[]): boolean => names.every((name) => existsSync(join(inner, name)));
      const isBuilt = inner !== this.root && (has(SITE_LIST) || has('bundles.js', 'bundles.json'));
      if (isBuilt || real === skipped || this.bundles.includes(inner)) return;
      // A link may lead back to a folder that holds it.
      if (ancestors.some((outer) => isWithin(real, outer))) return;
      for (const { path, type } of listFolder(inner, access, isShipped)) {
        const isPackOfFolder = this.bundles.includes(path.replace(/\.\w+$/, ''));
        if (type === 'folder') walk(path, [...ancestors, real]);
        else if (type === 'file' && !isPackOfFolder) this.paths.push(this.pathOf(path));
      }
    };
    walk(this.root, []);
    this.paths.sort();
  }

  pathOf(file: string): string {
    return relative(this.root, file).split(sep).join('/');
  }

  text(path: string): string {
    return unlessFaulty(() => decodeText(readFileSync(join(this.root, path)))) ?? '';
  }

  /** Its pages, code and styles, but for this library's own. */
  sources(): string[] {
    return this.ownPaths().filter(isSource);
  }

  private ownPaths(): string[] {
    const libraries = librariesAmong(this.paths);
    return this.paths.filter((path) => !libraries.some((library) => path.startsWith(`${library}/`)));
  }

  /** What its pages, its code and its data name. */
  read(): App {
    const namesIn = (path: string): AppNames[] => {
      if (isPage(path)) return namesInPage(this.text(path), path);
      if (isCode(path)) return [namesInCode(this.text(path), path)];
      return isData(path) ? [namesInText(this.text(path), path)] : [];
    };
    return { names: this.ownPaths().flatMap(namesIn), loosePaths: [...this.paths, ...this.packageFiles()] };
  }

  /** The files under node_modules that its pages and code give the address of. A script comes with its neighbours. */
  packageFiles(): string[] {
    const addresses = this.sources().flatMap((path) => this.text(path).match(PACKAGE_ADDRESS) ?? []);
    const filesAt = (path: string): string[] => {
      const stats = statSync(join(this.root, path), { throwIfNoEntry: false });
      if (!stats?.isDirectory()) return stats ? [path] : [];
      return listFolder(join(this.root, path)).flatMap(({ name }) => filesAt(`${path}/${name}`));
    };
    const withNeighbours = (path: string): string[] => {
      const file = [path, `${path}.js`].find((one) =>
        statSync(join(this.root, one), { throwIfNoEntry: false })?.isFile(),
      );
      const isPackageRoot = file && existsSync(join(this.root, folderOf(file), 'package.json'));
      return filesAt(!file ? path : isPackageRoot ? file : folderOf(file));
    };
    return [...new Set(addresses.flatMap(withNeighbours))].sort();
  }
}

/** The folders that hold a copy of this package's build, for RequireJS or as ES modules. */
export function librariesAmong(paths: readonly string[]): string[] {
  const folders = paths.flatMap((path) => /^(.+)\/chunks\/core-[\w-]{8}\.js$/.exec(path)?.[1] ?? []);
  return [...new Set(folders)].filter((folder) => paths.includes(`${folder}/scripts.js`));
}
