import { BundleError } from '../../lib/base/error.js';
import type { MaterialValues } from '../../lib/formats/model-data.js';
import { parseMtl } from '../../lib/formats/obj/mtl.js';
import { findMentions, type Mentions } from '../../lib/formats/mentions.js';
import type { Bytes } from '../../lib/formats/text.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { Catalog, candidates, companionPath } from '../../lib/names/catalog.js';
import { kindOf } from '../../lib/names/kinds.js';
import { extensionOf, folderOf, isRelative, joinPath, leavesTop } from '../../lib/names/paths.js';
import {
  bundleName,
  looksLikeBundle,
  materialPath,
  parseReference,
  splitAtBundle,
} from '../../lib/names/reference.js';

/** Works out each file's `refs`: paths in the bundle, and references to other bundles as they are written. */
export class RefFinder {
  private readonly catalog: Catalog;

  constructor(
    name: string,
    paths: readonly string[],
    private readonly bundles: readonly string[],
    private readonly read: (path: string) => Bytes,
  ) {
    this.catalog = new Catalog(name, paths);
  }

  /** A file that does not parse has none. `check` is the command that reports it. */
  async refsOf(path: string, bytes: Bytes): Promise<string[]> {
    const mentions = await findMentions(path, bytes, DEFAULT_LIMITS).catch(unlessBadFile);
    if (!mentions) return [];
    const companions = mentions.paths.flatMap((written) => this.companion(written, path) ?? []);
    const refs = [
      ...mentions.references.map((ref) => this.resource(ref, path)),
      ...mentions.modules.map((id) => this.module(id, path)),
      ...companions,
      ...this.materials(mentions, path, companions),
    ];
    return [...new Set(refs.flatMap((ref) => (ref === path ? [] : (ref ?? []))))].sort();
  }

  companion(written: string, from: string): string | undefined {
    return attempt(() => this.catalog.findCompanion(companionPath(written, folderOf(from)).wanted)?.path);
  }

  private resource(ref: string, from: string): string | undefined {
    const { kind = '', path = '' } = parseReference(ref) ?? {};
    if (kind === 'bundle') return undefined;
    if (!isRelative(path)) return this.namesBundle(path) ? ref : undefined;
    const found = attempt(
      () =>
        this.catalog.findResource(
          path,
          candidates(kind, path, folderOf(from)).filter((one) => one !== from),
        )?.path,
    );
    return found ?? (leavesTop(joinPath('', path)) && this.namesBundle(path) ? ref : undefined);
  }

  private module(id: string, from: string): string | undefined {
    const path = joinPath(folderOf(from), id.replace(/(\.js)?$/, '.js'));
    return isRelative(id) && this.catalog.has(path) ? path : undefined;
  }

  /** For each `usemtl`, its material file, or else the textures of that one material in the MTL files. */
  private materials(
    { materials }: Mentions,
    from: string,
    companions: readonly string[],
  ): (string | undefined)[] {
    const libraries = companions
      .filter((path) => extensionOf(path) === 'mtl')
      .map((path) => ({ path, materials: attempt(() => parseMtl(this.read(path))) }));
    return materials.flatMap((name) => {
      const path = materialPath(name);
      if (this.namesBundle(path)) return `material!${path}`;
      const own = this.resource(`material!./${path}`, from);
      if (own && (kindOf(own) ?? 'material') === 'material') return own;
      const library = libraries.find((one) => one.materials?.has(name));
      const { maps = {} } = library?.materials?.get(name) ?? ({} as MaterialValues);
      return Object.values(maps).map((map) => this.companion(map.path, library?.path ?? from));
    });
  }

  private namesBundle(path: string): boolean {
    return (
      splitAtBundle(
        path,
        (name) => looksLikeBundle(name) || this.bundles.some((listed) => bundleName(listed) === name),
      ) !== undefined
    );
  }
}

function unlessBadFile(error: unknown): undefined {
  if (error instanceof BundleError) return undefined;
  throw error;
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    return unlessBadFile(error);
  }
}
