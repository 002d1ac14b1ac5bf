import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import type { Mentions } from '../../lib/formats/mentions.js';
import { decodeText } from '../../lib/formats/text.js';
import { folderOf } from '../../lib/names/paths.js';
import { findBundles } from '../bundle/find-bundles.js';
import { readBytes } from '../bundle/folder.js';
import { type Access, isClutter, isWithin, listFolder, realPathOf } from '../bundle/listing.js';
import { unlessFaulty } from '../bundle/lone-bundle.js';
import { findMentions } from '../bundle/mentions.js';
import { type AppNames, namesInCode } from '../build/app-names.js';
import { scriptsOf } from './pages.js';
import { SITE_LIST } from '../build/deployment.js';

/** These count as clutter in a bundle, but belong in a site. */
const FOR_HOSTS = /^\.(well-known|nojekyll|htaccess)$|\.(prwb|bndl)$/;
/** These are of no use in a site. */
const FOR_TOOLS =
  /^(package(-lock)?\.json|three-bundles\.json|[jt]sconfig\.json|(pnpm-lock\.yaml|yarn\.lock))$/;

const isShipped = (name: string): boolean =>
  FOR_HOSTS.test(name) || !(isClutter(name) || FOR_TOOLS.test(name));

export const isPage = (path: string): boolean => /\.html?$/i.test(path);
const isCode = (path: string): boolean => /\.[cm]?[jt]sx?$/i.test(path) && !/\.d\.[cm]?ts$/.test(path);
const isJsonOrShader = (path: string): boolean => /\.(json|glsl|vert|frag|wgsl|shader)$/i.test(path);

/** An app on disk: its bundles, and the files around them. Its paths use forward slashes. */
export class AppFolder {
  readonly root: string;
  readonly bundles: string[];
  readonly paths: string[] = [];
  /** The folders that hold a copy of this package's build for RequireJS. */
  readonly libraries: string[] = [];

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
      if (has('main.js', 'mesh.js', 'chunks')) this.libraries.push(this.pathOf(inner));
      for (const { path, type } of listFolder(inner, access, isShipped)) {
        const isPackOfFolder = this.bundles.includes(path.replace(/\.\w+$/, ''));
        if (type === 'folder') walk(path, [...ancestors, real]);
        else if (type === 'file' && !isPackOfFolder) this.paths.push(this.pathOf(path));
      }
    };
    walk(this.root, []);
    this.paths.sort();
  }

  private pathOf(file: string): string {
    return relative(this.root, file).split(sep).join('/');
  }

  text(path: string): string {
    return unlessFaulty(() => decodeText(readFileSync(join(this.root, path)))) ?? '';
  }

  /** Its pages and code, but for this library's own. */
  sources(): string[] {
    return this.paths.filter(
      (path) =>
        (isPage(path) || isCode(path)) && !this.libraries.some((library) => path.startsWith(`${library}/`)),
    );
  }

  /** What each of its pages, its code and its loose JSON and shader files names. */
  async names(): Promise<Map<string, AppNames[]>> {
    const names = new Map<string, AppNames[]>();
    for (const path of this.sources()) {
      const pieces = isPage(path) ? scriptsOf(this.text(path)) : [{ code: this.text(path), line: 1 }];
      names.set(
        path,
        pieces.map(({ code, line }) => namesInCode(code, path, line)),
      );
    }
    for (const path of this.paths.filter(isJsonOrShader)) {
      const { references = [] } = await findMentions(path, readBytes(join(this.root, path))).catch(
        (): Mentions => ({}),
      );
      const lines = references.length > 0 ? this.text(path).split('\n') : [];
      const lineOf = (ref: string): number => lines.findIndex((line) => line.includes(ref)) + 1;
      names.set(path, [
        { references: references.map((ref) => ({ ref, file: path, line: lineOf(ref) })), opened: [] },
      ]);
    }
    return names;
  }

  /** The files under node_modules that its pages and code give the address of. A script comes with its neighbours. */
  packageFiles(): string[] {
    const addresses = this.sources().flatMap(
      (path) => this.text(path).match(/node_modules(\/(?!\.)[\w@.-]+){2,}/g) ?? [],
    );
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
