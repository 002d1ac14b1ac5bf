import { sep } from 'node:path';
import { toBundleError } from '../../lib/base/error.js';
import { decodeText } from '../../lib/formats/text.js';
import { EXTENSIONS, kindOf } from '../../lib/kinds/file-kinds.js';
import { modulePath } from '../../lib/locate/matching.js';
import { labelOf, placeIn, type Place } from '../../lib/locate/place.js';
import { extensionOf, fileName, isRelative, isUrl, withoutQuery } from '../../lib/names/paths.js';
import { PLUGIN_NAMES, bundleName, looksLikeBundle } from '../../lib/names/reference.js';
import type { Finding } from '../analysis/report.js';
import { unlessFaulty } from '../disk/bundle-names.js';
import type { BundleFolder } from '../disk/folder.js';
import { computeIndex, type FreshIndex } from '../disk/indexer.js';
import { readSettings, type Settings } from '../settings/settings.js';
import type { Terminal } from '../system/terminal.js';
import { HOLE, namesInCode, type AppName, type AppNames } from './app-names.js';
import { BuiltBundles } from './built-bundles.js';
import { NameFaults, type Fault, type FaultOptions } from './name-faults.js';

export interface App {
  names: readonly AppNames[];
  /** Its files outside the bundles. */
  loosePaths: readonly string[];
}

/** A bundle, and which of its files an app needs. */
export interface Selected {
  folder: BundleFolder;
  index: FreshIndex;
  settings: Settings;
  kept: Set<string>;
  /** The app's files that name it. */
  namedBy: Set<string>;
  /** The first name that could mean any of its files, so that all are kept. */
  doubt?: AppName;
}

type SelectOptions = FaultOptions & Partial<Pick<Terminal, 'progress'>> & { optimize?: boolean };

const KNOWN_EXTENSIONS = new Set(Object.values(EXTENSIONS).flat());

/** Follows an app's names into its bundles, and on through what each file needs. When in doubt, it keeps a file. */
export class Selection {
  /** The names that lead to no file. */
  readonly findings: Finding[] = [];
  /** Whether the app names a file outside its bundles, which could be of any format. */
  leavesBundles = false;
  private readonly built: BuiltBundles;
  private readonly reached = new Map<string, Place>();
  private readonly registered?: string[];
  private readonly aliases: AppNames['aliases'];
  private readonly faults: NameFaults;

  private constructor(
    readonly bundles: readonly Selected[],
    app: App,
    private readonly options: SelectOptions,
  ) {
    this.built = new BuiltBundles(new Map(bundles.map(({ folder, index }) => [folder.name, index])));
    const lists = app.names.flatMap(({ registered }) => (registered ? [registered] : []));
    this.registered = lists.length > 0 ? lists.flat() : undefined;
    this.aliases = app.names.flatMap(({ aliases }) => aliases);
    const looseFiles = new Set(app.loosePaths.map(fileName));
    this.faults = new NameFaults({
      ...options,
      bundles,
      looseFiles,
      aliases: this.aliases,
      mayAddKinds: lists.length > 0,
    });
  }

  static async of(folders: readonly BundleFolder[], app: App, options: SelectOptions): Promise<Selection> {
    const bundles: Selected[] = [];
    for (const folder of folders) {
      const index = await computeIndex(folder, options.progress?.(`${folder.name}: indexing`));
      const settings = await readSettings(folder.root);
      bundles.push({ folder, index, settings, kept: new Set(), namedBy: new Set() });
    }
    const selection = new Selection(bundles, app, options);
    await selection.select(app.names.flatMap(({ names }) => names));
    return selection;
  }

  /** The kept files, as findings name them. */
  get named(): Set<string> {
    return new Set([...this.reached.values()].map(labelOf));
  }

  /** The same, but for those that a reader of the app's own reads. */
  get readByLibrary(): Set<string> {
    return new Set([...this.named].filter((label) => !this.isRegistered(label)));
  }

  private async select(names: readonly AppName[]): Promise<void> {
    for (const bundle of this.bundles)
      await this.keepAll(bundle, (path) => bundle.settings.isKept(bundle.folder.locate(path)));
    const faults: [AppName, () => Fault | undefined][] = [];
    for (const name of names) faults.push([name, await this.follow(name)]);

    for (const place of this.reached.values()) {
      const bundle = this.bundleAt(place);
      if (!bundle) continue;
      for (const need of await this.built.needsOf(place, this.keepsSpares(bundle, place.path)))
        this.keep(need);
      if (place.path === '') await this.keepAll(bundle, (path) => this.isRegistered(path));
      if (extensionOf(place.path) !== 'js') continue;
      // A bundle's code may load more than it depends on. `check` has the say on its mistakes.
      const code = unlessFaulty(() => decodeText(bundle.folder.read(place.path))) ?? '';
      for (const name of namesInCode(code, labelOf(place)).names) await this.follow(name, place);
    }

    const reported = new Set<string>();
    for (const [{ text, file, line }, faultOf] of faults) {
      const { severity, code = 'NOT_FOUND', problem } = faultOf() ?? {};
      if (!severity || reported.has(`${file}\n${text}`)) continue;
      reported.add(`${file}\n${text}`);
      this.findings.push({ severity, code, file, line, message: `${text} ${problem}` });
    }
  }

  /** Keeps what a name can mean. Gives a function that tells what is wrong with it, once all that is kept is known. */
  private async follow(name: AppName, from?: Place): Promise<() => Fault | undefined> {
    const [, kind = '', path] = /^(?:([\w…-]*)!)?(.*)$/s.exec(name.text) as string[];
    const spellings = [path, ...this.aliased(path)];
    if (name.use === 'listed') {
      for (const spelling of spellings) await this.keepDoubtful(name, '', `${spelling}/${HOLE}`);
      return () => (looksLikeBundle(fileName(path)) ? this.faults.ofBundle('bundle', path) : undefined);
    }

    let failure: string | undefined;
    // A bundle's code asks for a module by an id with no prefix.
    const isModule = from && !kind && name.use === 'loaded';
    for (const spelling of path ? spellings : []) {
      const place = await this.built
        .locate(
          isModule ? { kind: 'js', path: modulePath(spelling) } : { kind, path: spelling },
          from ?? 'app',
        )
        .catch((error: unknown) => void (failure ??= toBundleError(error).problem));
      const bundle = place && this.bundleAt(place);
      if (!bundle) continue;
      // A bare path in a list may go to `url`, or may be given a prefix or another extension first.
      if (!kind && !isModule && name.use !== 'addressed') {
        if (place.path) this.keep(place);
        continue;
      }
      bundle.namedBy.add(name.file);
      const fault = this.keep(place) ? this.faults.ofPrefix(kind, place.path) : excludedBy(bundle);
      return () => fault;
    }

    const isWhole =
      (kind !== '' || name.use === 'addressed') && !name.text.includes(HOLE) && isWholeName(name, kind, path);
    if (isWhole) {
      this.leavesBundles = true;
      // Nothing shows where an alias that is worked out at run time leads.
      for (const spelling of spellings.filter((one) => one.includes(HOLE)))
        await this.keepDoubtful(name, kind, spelling, from);
      return () => this.faults.ofBundle(kind, path) ?? this.faults.ofFile(kind, spellings, failure);
    }
    for (const spelling of spellings)
      await this.keepDoubtful(name, kind, name.text.includes(HOLE) ? spelling : spelling + HOLE, from);
    return () =>
      name.use === 'part' || kind === 'bundle' || (!kind && name.use !== 'addressed')
        ? undefined
        : this.faults.ofBundle(kind, path);
  }

  /** The other paths that the app's configuration can make of this one. */
  private aliased(path: string): string[] {
    if (isUrl(path) || isRelative(path)) return [];
    return this.aliases
      .filter(({ prefix }) => prefix === '' || `${path}/`.startsWith(`${prefix}/`))
      .filter(({ prefix }) => prefix !== '' || !path.split('/').some(looksLikeBundle))
      .map(
        ({ prefix, target }) => target.replace(/\/$/, '') + (prefix ? '' : '/') + path.slice(prefix.length),
      );
  }

  /** Keeps every file that can be loaded, in each bundle that a name with holes in it can lead to. */
  private async keepDoubtful(name: AppName, kind: string, path: string, from?: Place): Promise<void> {
    const segments = path.split(/[/\\]/);
    const names = segments.map((segment) => bundleName(segment.replace(/…+$/, '')));
    const named = this.bundles.filter(({ folder }) => names.includes(folder.name));
    for (const bundle of kind || name.use === 'listed' || name.use === 'addressed' ? named : [])
      bundle.namedBy.add(name.file);

    const at = segments.findIndex((segment) => segment.includes(HOLE));
    const [parent = '.', start] = [segments[at - 1], segments[at].split(HOLE)[0]];
    const canFillHole = ({ folder }: Selected): boolean =>
      (isRelative(parent) || folder.root.split(sep).includes(parent)) &&
      folder.root.split(sep).some((segment) => segment.startsWith(start));
    const mayBeBundled = PLUGIN_NAMES.includes(kind) || /….*\.bundle(\/|$)/.test(path);
    const others = mayBeBundled ? this.bundles.filter(canFillHole) : [];
    const own = from && kind && kind !== 'bundle' && isRelative(path) ? this.bundleAt(from) : undefined;

    const isLoadable = (one: string): boolean =>
      (name.use === 'addressed' && path.endsWith(HOLE)) ||
      kindOf(one) !== undefined ||
      this.isRegistered(one) ||
      ['json', extensionOf(path)].includes(extensionOf(one));
    for (const bundle of named.length > 0 ? named : own ? [own] : others) {
      bundle.doubt ??= name;
      if (kind === 'bundle' || kind === HOLE) this.keep(await this.built.open(bundle.folder.name));
      await this.keepAll(bundle, isLoadable);
    }
  }

  private async keepAll({ folder, index }: Selected, isWanted: (path: string) => boolean): Promise<void> {
    const { bundle } = await this.built.open(folder.name);
    if (bundle) for (const path of index.paths.filter(isWanted)) this.keep(placeIn(bundle, path));
  }

  /** Gives whether the file will be shipped. */
  private keep(place: Place): boolean {
    const bundle = this.bundleAt(place);
    if (!bundle || (place.path && bundle.settings.isExcluded(bundle.folder.locate(place.path)))) return false;
    if (place.path) bundle.kept.add(place.path);
    this.reached.set(place.url, place);
    return true;
  }

  /** A model's fallback images stay where it is lossless, or where the app's own reader might want them. */
  private keepsSpares({ settings, folder }: Selected, path: string): boolean {
    return (
      !this.options.optimize ||
      this.isRegistered(path) ||
      settings.forFile(folder.locate(path), {}).optimize === false
    );
  }

  private bundleAt({ bundle }: Place): Selected | undefined {
    return this.bundles.find(({ folder }) => folder.name === bundle?.name);
  }

  private isRegistered(path: string): boolean {
    const isMeant = (one: string): boolean => (one === HOLE ? !kindOf(path) : one === extensionOf(path));
    return this.registered?.some(isMeant) ?? false;
  }
}

const excludedBy = ({ settings }: Selected): Fault => ({
  severity: 'error',
  problem: `is excluded by ${settings.file}.`,
});

/** Whether a string is a name as it stands, and not the start of one or a pattern for many. */
function isWholeName({ use }: AppName, kind: string, path: string): boolean {
  if (use) return use !== 'part';
  const isComplete = kind === 'bundle' ? path !== '' : KNOWN_EXTENSIONS.has(extensionOf(withoutQuery(path)));
  return isComplete && !/[{*]|%[sd]|\$\d/.test(path);
}
