import { toBundleError } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { readIndex } from '../../lib/formats/bundle-index.js';
import { decodeText } from '../../lib/formats/text.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { Catalog, candidates } from '../../lib/names/catalog.js';
import { isFileKind } from '../../lib/names/kinds.js';
import { didYouMean } from '../../lib/names/nearest.js';
import { notFoundIn } from '../../lib/names/not-found.js';
import { extensionOf, folderOf, isRelative, isUrl, joinPath } from '../../lib/names/paths.js';
import { bundleName, looksLikeBundle, parseReference } from '../../lib/names/reference.js';
import type { Finding } from '../analysis/report.js';
import { refuseSharedNames } from '../bundle/find-bundles.js';
import type { BundleFolder } from '../bundle/folder.js';
import { type FreshIndex, computeIndex } from '../bundle/indexer.js';
import { unlessFaulty } from '../bundle/lone-bundle.js';
import { type Settings, readSettings } from '../settings/settings.js';
import type { OnStep } from '../system/terminal.js';
import { type AppNames, namesInCode } from './app-names.js';
import { prefixMeantBy } from '../site/stray-names.js';

/** A bundle, and which of its files an app needs. */
export interface Selected {
  folder: BundleFolder;
  index: FreshIndex;
  settings: Settings;
  kept: Set<string>;
}

interface Candidate extends Selected {
  catalog: Catalog;
  isWhole: boolean;
}

type Named = AppNames['references'][number];

/** What is wrong with a reference. `problem` is the rest of a sentence that starts with it. */
interface Fault {
  severity: Finding['severity'];
  problem: string;
}

/** Follows an app's names into its bundles, and on through what each file refers to. */
export class FileSelection {
  /** The names that lead to no file. */
  readonly findings: Finding[] = [];
  private readonly candidates = new Map<string, Candidate>();
  private readonly pending: [Candidate, string][] = [];
  private registered: string[] = [];

  /** `external` are the bundles that the app gets from elsewhere. */
  private constructor(private readonly external: readonly string[]) {}

  static async of(
    folders: readonly BundleFolder[],
    names: readonly AppNames[],
    external: readonly string[] = [],
    onStep?: (name: string) => OnStep,
  ): Promise<FileSelection> {
    refuseSharedNames(folders);
    const selection = new FileSelection(external);
    for (const folder of folders) {
      const index = await computeIndex(folder, onStep?.(folder.name));
      const settings = await readSettings(folder.root);
      selection.candidates.set(folder.name, {
        folder,
        index,
        settings,
        kept: new Set(),
        catalog: new Catalog(folder.name, index.paths),
        isWhole: false,
      });
    }
    selection.select(names);
    return selection;
  }

  get bundles(): Selected[] {
    return [...this.candidates.values()];
  }

  /** The kept files, as findings name them. */
  get named(): Set<string> {
    return new Set(
      this.bundles.flatMap(({ folder, kept }) => [...kept].map((path) => `${folder.name}/${path}`)),
    );
  }

  /** The same, but for those that a reader of the app's own reads. */
  get readByLibrary(): Set<string> {
    return new Set([...this.named].filter((label) => !this.hasRegisteredFormat(label)));
  }

  private select(names: readonly AppNames[]): void {
    this.registered = names.flatMap(({ registered = [] }) => registered);
    for (const bundle of this.candidates.values())
      this.keepAll(bundle, (path) => bundle.settings.isKept(bundle.folder.locate(path)));
    for (const one of names) this.take(one);
    for (const [bundle, path] of this.pending) {
      for (const ref of bundle.index.refs.get(path) ?? []) {
        if (bundle.catalog.has(ref)) this.keep(bundle, ref);
        else this.follow(ref, bundle);
      }
      if (extensionOf(path) !== 'js') continue;
      // A bundle's code may load more than it depends on. `check` has the say on its mistakes.
      this.take(namesInCode(unlessFaulty(() => decodeText(bundle.folder.read(path))) ?? '', path), bundle);
    }
  }

  /** `from` is the bundle whose code has these names, if they are not the app's own. */
  private take({ references, opened }: AppNames, from?: Candidate): void {
    for (const named of references) {
      const fault = this.follow(named.ref, from, named.file);
      if (fault && !from) this.report(named, fault);
    }
    const isLoadable = (path: string): boolean =>
      kindOf(path) !== undefined || this.hasRegisteredFormat(path) || extensionOf(path) === 'json';
    for (const name of opened) {
      const bundle = this.candidates.get(name) ?? (name === '.' ? from : undefined);
      if (bundle) this.keepAll(bundle, isLoadable);
    }
  }

  /** Gives what is wrong with the reference, if anything is. */
  private follow(ref: string, from?: Candidate, file = ''): Fault | undefined {
    const { kind = '', path = '' } = parseReference(ref) ?? {};
    const isOurs = kind === 'bundle' || isFileKind(kind);
    const segments = path.replace(/\/$/, '').split(/[/\\]/);
    const names = (kind === 'bundle' ? segments : segments.slice(0, -1)).map(bundleName);
    const at = /^\w+:\/\//.test(path) ? -1 : names.findIndex((name) => this.candidates.has(name));
    const bundle =
      this.candidates.get(names[at]) ?? (kind !== 'bundle' && isRelative(path) ? from : undefined);
    if (!bundle) {
      const missing = kind === 'bundle' ? names.at(-1) : names.find(looksLikeBundle);
      if (!missing || !isOurs || isUrl(path) || this.external.includes(missing)) return undefined;
      const hint = didYouMean(missing, this.candidates.keys());
      const advice = hint || ' Give it to --external if it comes from elsewhere.';
      const problem = `names ${missing}, which is not among the bundles.${advice}`;
      return { severity: hint ? 'error' : 'warning', problem };
    }
    if (kind === 'bundle') return void this.keepWhole(bundle);
    const inner = segments.slice(at + 1).join('/');
    try {
      const wanted = [...candidates(kind, inner, at < 0 ? folderOf(file) : ''), joinPath('scene', inner)];
      const match = bundle.catalog.findResource(inner, wanted);
      if (!match) throw notFoundIn(bundle.catalog, inner);
      if (bundle.settings.isExcluded(bundle.folder.locate(match.path)))
        return { severity: 'error', problem: `is excluded by ${bundle.settings.file}.` };
      this.keep(bundle, match.path);
      return undefined;
    } catch (error) {
      // The prefix is then the fault, and `strayNames` says so.
      if (!isOurs && prefixMeantBy(kind)) return undefined;
      return { severity: isOurs ? 'error' : 'warning', problem: toBundleError(error).problem };
    }
  }

  /** What `bundle!` loads. */
  private keepWhole(bundle: Candidate): void {
    if (bundle.isWhole) return;
    bundle.isWhole = true;
    const listed = new Set(readIndex(bundle.index.json, DEFAULT_LIMITS).resources.map(({ path }) => path));
    this.keepAll(bundle, (path) => listed.has(path) || path === 'main.js' || this.hasRegisteredFormat(path));
    for (const name of bundle.index.bundles) this.follow(`bundle!${name}`, bundle);
  }

  private hasRegisteredFormat(path: string): boolean {
    return this.registered.includes(extensionOf(path));
  }

  private keepAll(bundle: Candidate, isWanted: (path: string) => boolean): void {
    for (const path of bundle.index.paths)
      if (isWanted(path) && !bundle.settings.isExcluded(bundle.folder.locate(path))) this.keep(bundle, path);
  }

  private keep(bundle: Candidate, path: string): void {
    if (!bundle.kept.has(path)) this.pending.push([bundle, path]);
    bundle.kept.add(path);
  }

  private report({ ref, file, line }: Named, { severity, problem }: Fault): void {
    this.findings.push({
      severity,
      code: severity === 'error' ? 'NOT_FOUND' : 'NOT_CHECKED',
      file,
      line,
      message: `${ref} ${problem}`,
    });
  }
}
