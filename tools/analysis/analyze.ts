import { statSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  addChainLink,
  isUnreadable,
  messageOf,
  toBundleError,
  type BundleError,
} from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import type { Warning } from '../../lib/base/warning.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { encodeText } from '../../lib/formats/text.js';
import { reencodedAs, wasBaked } from '../../lib/formats/pack/prwb.js';
import type { GraphNode } from '../../lib/graph/graph.js';
import { kindOf, loadsByNameOnly } from '../../lib/kinds/file-kinds.js';
import { labelOf, placeAt, placeIn, type Bundle, type Place } from '../../lib/locate/place.js';
import { extensionOf, foldName, isRelative } from '../../lib/names/paths.js';
import { bundleName, looksLikeBundle, parseReference } from '../../lib/names/reference.js';
import { BundleFolder } from '../bundle/folder.js';
import { contentHash, staleness, type FreshIndex } from '../bundle/indexer.js';
import { checkFileLimits } from '../bundle/limits.js';
import { findMentions } from '../bundle/mentions.js';
import { readPackFile } from '../bundle/pack-file.js';
import { readSettings } from '../settings/settings.js';
import type { OnStep } from '../system/terminal.js';
import { DiskLibrary, type DiskOptions } from './disk-library.js';
import { Findings, findingsOf, type Subject } from './findings.js';
import { measure } from './measure.js';
import { Memory, type Examination } from './memory.js';
import type { BundleReport, FileReport, Finding } from './report.js';
import { sizesOf, type StoredFile } from './sizes.js';
import { isUnused } from './unused.js';

export interface AnalysisOptions extends DiskOptions {
  /** Work out compressed sizes too, which takes time. */
  compress?: boolean;
  /** Bundles that the app gets from elsewhere. */
  external?: readonly string[];
  /** What the last analysis of these folders found. It is brought up to date. */
  memory?: Memory;
  /** Counts the files that have to be loaded. */
  onStep?: OnStep;
}

interface CheckedFile extends Subject {
  place: Place;
  report: FileReport;
  /** Of a folder's file. It changes with the content, and with the files that its references lead to. */
  stamp?: string;
}

/** Loads everything in these folders and packs, given by absolute path, and reports on each. */
export async function analyze(
  targets: readonly string[],
  options: AnalysisOptions = {},
): Promise<BundleReport[]> {
  const analysis = new Analysis(targets, options);
  try {
    return await analysis.run();
  } finally {
    analysis.root.close();
  }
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

class Analysis {
  readonly root: GraphNode;
  private readonly library: DiskLibrary;
  private readonly files = new Map<string, CheckedFile>();
  private readonly memory: Memory;
  /** The findings that no file's examination has made. */
  private readonly general: Finding[] = [];
  /** The name, the `bundle` list and the paths of each bundle. */
  private readonly names: unknown[] = [];
  /** The one that is under way. */
  private examination?: Examination;
  private readonly findings = new Findings(
    (url) => this.files.get(url),
    (error) => this.whyUnchecked(error),
    (finding) => (this.examination?.findings ?? this.general).push(finding),
  );

  constructor(
    private readonly targets: readonly string[],
    private readonly options: AnalysisOptions,
  ) {
    const listener = {
      onFollow: (from: Place, to: Place) => this.link(from, to),
      onWarning: (warning: Warning) => this.findings.addWarning(warning),
      onFetch: (url: string) => this.dependOn(url),
    };
    this.memory = options.memory ?? new Memory();
    this.library = new DiskLibrary(targets, listener, options);
    this.root = this.library.stages.graph.root();
  }

  async run(): Promise<BundleReport[]> {
    const names: string[] = [];
    for (const target of this.targets) names.push(await this.open(target));
    const examinations = await this.examineChanged();
    const links = new Map(
      examinations.flatMap(({ links }) => links).map((link) => [`${link.from.url} ${link.to.url}`, link]),
    );
    for (const { from, to } of links.values()) {
      this.files.get(from.url)?.report.needs.push(to.label);
      this.files.get(to.url)?.report.neededBy.push(from.label);
    }
    const files = [...this.files.values()];
    const ofLoads = [...this.general.splice(0), ...examinations.flatMap(({ findings }) => findings)];
    for (const { label } of files.filter(({ report }) => isUnused(report)))
      this.findings.add(
        'warning',
        'UNUSED',
        { label },
        'It is unused: no file that was checked refers to it.',
      );
    return names.map((name) => ({
      name,
      files: files.filter(({ place }) => place.bundle?.name === name).map(({ report }) => report),
      findings: findingsOf(name, [...ofLoads, ...this.general]),
    }));
  }

  /** Gives every file's examination, in the files' order. */
  private async examineChanged(): Promise<Examination[]> {
    const names = contentHash(encodeText(JSON.stringify([this.names, this.library.siblings])));
    const known = [...this.files.keys()].map((url) =>
      this.memory.recall(url, names, (one) => this.stampOf(one)),
    );
    const total = known.filter((examination) => !examination).length;
    const examinations = new Map<string, Examination>();
    let done = 0;
    for (const [at, file] of [...this.files.values()].entries()) {
      const examination = known[at] ?? (await this.examine(file, names));
      if (!known[at]) this.options.onStep?.(++done, total);
      examinations.set(file.place.url, examination);
      Object.assign(file.report, examination.figures);
    }
    this.memory.examinations = examinations;
    return [...examinations.values()];
  }

  /** Gives the bundle's name. */
  private async open(target: string): Promise<string> {
    const { addresses, bundles } = this.library.stages;
    const isFolder = statSync(target).isDirectory();
    const name = isFolder ? basename(target) : bundleName(basename(target));
    const folder = isFolder ? new BundleFolder(target, this.options) : undefined;
    const indexFile = {
      label: `${name}/${INDEX_FILE}`,
      bytes: folder?.readIndex(),
    };
    try {
      const paths = folder && (await pathsWithinLimits(folder));
      const index = isFolder ? await this.library.index(target) : undefined;
      if (index && index.state !== 'fresh' && !index.isPartial)
        this.findings.add(
          'warning',
          'STALE_INDEX',
          indexFile,
          `${staleness(index)}. Run \`three-bundles index\`.`,
        );
      const contents =
        (folder && paths?.map((id) => ({ id, type: '', content: folder.read(id) }))) ?? readPackFile(target);
      const address = placeAt(pathToFileURL(target + (isFolder ? sep : '')).href).url;
      addresses.claim(address);
      const bundle = await bundles.open(this.root, [address]);
      if (!isFolder) this.library.siblings[name] = this.library.siblings[bundle.index.name ?? name] = address;
      this.names.push([name, bundle.index.bundles, paths]);
      await this.list(
        bundle,
        contents.filter(({ id }) => id !== INDEX_FILE),
        index,
      );
      for (const listed of bundle.index.bundles)
        await this.follow(`bundle!${listed}`, { ...indexFile, place: placeIn(bundle, INDEX_FILE) });
      await this.checkBundleCycle(bundle, indexFile);
      return bundle.name;
    } catch (error) {
      const { code, problem, cause, ref } = toBundleError(error);
      const isOfFile = code === 'LIMIT' && ref.startsWith(`${name}/`);
      this.findings.add(
        'error',
        code,
        isOfFile ? { label: ref } : isFolder ? indexFile : { label: name },
        cause === error ? messageOf(error) : `It ${problem}`,
      );
      return name;
    }
  }

  private async checkBundleCycle(start: Bundle, indexFile: Subject): Promise<void> {
    const reached = new Set([start]);
    for (const bundle of reached) {
      for (const listed of bundle.index.bundles) {
        const place = await this.library.stages.resolver
          .locate(this.root, `bundle!${listed}`, placeIn(bundle, INDEX_FILE))
          .catch(() => undefined);
        if (place?.bundle === start)
          this.findings.add(
            'error',
            'CYCLE',
            indexFile,
            `Its "bundle" list leads back to it, through ${bundle.name}.`,
            'bundle',
          );
        if (place?.bundle) reached.add(place.bundle);
      }
    }
  }

  private async list(bundle: Bundle, contents: readonly StoredFile[], index?: FreshIndex): Promise<void> {
    const records = new Map(Object.entries(index?.json.files ?? {}));
    const kinds = new Map(bundle.index.resources.map(({ path, kind }) => [path, kind]));
    const byFoldedName = new Map<string, string>();
    const sizes = await sizesOf(contents, this.options.compress ? this.memory.compressed : undefined);
    contents.forEach(({ id: path, type, content }, at) => {
      const place = placeIn(bundle, path);
      const baked = wasBaked(type) || undefined;
      const storedAs = reencodedAs(type);
      const kind =
        kinds.get(path) ?? (path.startsWith('.') || loadsByNameOnly(path) ? kindOf(path) : undefined);
      const report = { path, kind, ...sizes[at], baked, storedAs, needs: [], neededBy: [] };
      const stamp = JSON.stringify(records.get(path));
      const file = { label: labelOf(place), place, bytes: baked ? undefined : content, report, stamp };
      this.files.set(place.url, file);
      const twin = byFoldedName.get(foldName(path));
      if (twin)
        this.findings.add(
          'error',
          'LETTER_CASE',
          file,
          `Its name and ${twin} differ only in letter case, so Windows and macOS keep only one of them.`,
        );
      byFoldedName.set(foldName(path), path);
    });
  }

  private async examine(file: CheckedFile, names: string): Promise<Examination> {
    // A server answers between files.
    await nextTurn();
    const examination: Examination = (this.examination = {
      figures: {},
      findings: [],
      links: [],
      stamps: new Map(),
    });
    this.dependOn(file.place.url);
    examination.figures = await this.load(file);
    this.examination = undefined;
    // A stamp tells of a reference that leads elsewhere in its bundle, but not of one that fails or leaves the bundle.
    const staysInBundle = examination.links.every(
      ({ to }) => this.files.get(to.url)?.place.bundle === file.place.bundle,
    );
    return staysInBundle && examination.findings.length === 0 ? examination : { ...examination, names };
  }

  private async load(file: CheckedFile): Promise<Partial<FileReport>> {
    const { place, report, bytes } = file;
    const { pipeline } = this.library.stages;
    const holder = this.root.child();
    // `object!` reads every model whole, and has no warning for one that is animated.
    const kind = report.kind === 'mesh' || report.kind === 'geometry' ? 'object' : report.kind;
    try {
      // A load stops at a file's first bad reference, so each is also followed by itself.
      const isCode = extensionOf(place.path) === 'js';
      const finding = bytes && (kind || isCode) ? findMentions(place.path, bytes) : undefined;
      // Any other file's own fault is reported by the load below. Code is never loaded.
      const { references = [], modules = [] } =
        (await (isCode ? finding : finding?.catch(() => undefined))) ?? {};
      for (const ref of references) await this.follow(ref, file);
      for (const id of modules.filter(isRelative)) await this.followModule(id, file);
      if (kind) return measure(await pipeline.loadAt(holder, place, `${kind}!${file.label}`), holder);
    } catch (error) {
      if (isUnreadable(error) && !error.ref)
        this.findings.add('warning', 'SKIPPED', file, `It ${error.problem}`);
      else this.findings.addError(toBundleError(error, { url: place.url }), file);
    } finally {
      this.root.release(holder);
    }
    return {};
  }

  private async followModule(id: string, from: CheckedFile): Promise<void> {
    try {
      this.link(from.place, await this.library.stages.locator.locateModule(this.root, id, from.place));
    } catch (error) {
      this.findings.addError(addChainLink(error, id), from);
    }
  }

  private async follow(ref: string, from: Subject & { place: Place }): Promise<void> {
    const { resolver } = this.library.stages;
    const { kind = '', path = '' } = parseReference(ref) ?? {};
    // The app may register other kinds, and RequireJS has other plugins.
    if (!resolver.knows(ref)) return;
    const [first] = path.split('/');
    const isListed = from.place.bundle?.index.bundles.some((listed) => bundleName(listed) === first);
    if (
      kind !== 'bundle' &&
      Object.hasOwn(this.library.siblings, first) &&
      !looksLikeBundle(first) &&
      !isListed
    ) {
      const remedy = `Add "${first}" to the index's "bundle" list, or end the folder's name in .bundle.`;
      this.findings.add(
        'warning',
        'LOAD_ORDER',
        from,
        `${ref} depends on load order: it works only once bundle! has opened ${first}. ${remedy}`,
        ref,
      );
    }
    try {
      await resolver.locate(this.root, ref, from.place);
    } catch (error) {
      this.findings.addError(addChainLink(error, ref), from);
    }
  }

  /** Some failures here say nothing of what a browser will find, because the app has a part in it. */
  private whyUnchecked({ code, ref, url, details }: BundleError): string | undefined {
    const { kind, path = '' } = parseReference(ref) ?? {};
    const segments = path.split('/');
    if (!/^(file|embedded):|^$/.test(url)) return 'is on another host';
    if (segments.some((segment) => this.options.external?.includes(segment)))
      return 'is in an external bundle';
    if (
      details.unregistered &&
      [...this.files.values()].some(({ label }) => label.endsWith(`/${segments.at(-1)}`))
    ) {
      return 'is in a format that the app must register';
    }
    const isBundled =
      kind === 'bundle' ||
      isRelative(path) ||
      segments.some((segment) => this.library.stages.addresses.isName(segment));
    return code === 'NOT_FOUND' && kind && !isBundled
      ? "is found by the app's configuration, as it does not start with ./ or a bundle's name"
      : undefined;
  }

  private link(from: Place, to: Place): void {
    const [source, target] = [from, to].map((place) => ({ url: place.url, label: labelOf(place) }));
    this.examination?.links.push({ from: source, to: target });
    this.dependOn(to.url);
  }

  private dependOn(url: string): void {
    const stamps = this.examination?.stamps;
    if (stamps?.has(url) === false) stamps.set(url, this.stampOf(url));
  }

  private stampOf(url: string): string {
    return this.files.get(url)?.stamp ?? stampOnDisk(url);
  }
}

/** Empty where there is no file. */
function stampOnDisk(url: string): string {
  try {
    const { size, mtimeMs, ctimeMs } = statSync(fileURLToPath(url));
    return `${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return '';
  }
}
