import { posix, relative } from 'node:path';
import type { ResolvedConfig } from 'vite';
import { encodePath } from '../../lib/names/paths.js';
import { preloadedRoots, type Manifest } from '../build/manifest.js';
import { isPage } from '../deploy/app-folder.js';
import { addPackTags } from '../deploy/pages.js';
import { fileOf, type AppModule } from './app-modules.js';
import { PAGE_BLOCK_ID } from './page-code.js';

/**
 * Whether only this build's own pages run its scripts. The pages can then name the packs, so that art which changes
 * renames no script. A server that reads Vite's manifest writes pages of its own.
 */
export function hasOwnPages(modules: readonly AppModule[], { build }: ResolvedConfig): boolean {
  const entries = modules.filter(({ isEntry }) => isEntry);
  return !build.manifest && entries.length > 0 && entries.every(({ id }) => isPage(id));
}

/** For each page by its name in the build, what gives it `block` and starts the roots that its first modules name. */
export function pageEdits(
  modules: readonly AppModule[],
  { packs }: Manifest,
  block: object,
  { root, base, build, experimental }: ResolvedConfig,
): Map<string, (html: string) => string> {
  const byId = new Map(modules.map((module) => [module.id, module]));
  const edits = new Map<string, (html: string) => string>();
  for (const { id } of modules.filter(({ isEntry }) => isEntry)) {
    const first = new Set([id]);
    for (const one of first) for (const next of byId.get(one)?.staticImports ?? []) first.add(next);
    const files = [...first].map((one) => fileOf(one, root));
    const page = relative(root, id).replaceAll('\\', '/');
    const start = /^(\.\/)?$/.test(base) ? `${posix.relative(`/${posix.dirname(page)}`, '/') || '.'}/` : base;
    // With `renderBuiltUrl`, the scripts and the packs beside them may be anywhere.
    const preloads = (experimental.renderBuiltUrl ? [] : preloadedRoots(packs, files)).map((name) => ({
      url: start + encodePath(posix.join(build.assetsDir, name)),
      as: 'fetch' as const,
    }));
    edits.set(page, (html) => addPackTags(html, PAGE_BLOCK_ID, block, preloads));
  }
  return edits;
}
