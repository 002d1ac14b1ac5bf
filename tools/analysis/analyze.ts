import { statSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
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
import { reencodedAs, wasBaked } from '../../lib/formats/pack/prwb.js';
import type { GraphNode } from '../../lib/graph/graph.js';
import { kindOf, loadsByNameOnly } from '../../lib/kinds/file-kinds.js';
import { labelOf, placeAt, placeIn, type Bundle, type Place } from '../../lib/locate/place.js';
import { extensionOf, foldName, isRelative } from '../../lib/names/paths.js';
import { bundleName, looksLikeBundle, parseReference } from '../../lib/names/reference.js';
import { BundleFolder } from '../bundle/folder.js';
import { staleness } from '../bundle/indexer.js';
import { checkFileLimits } from '../bundle/limits.js';
import type { Access } from '../bundle/listing.js';
import { findMentions } from '../bundle/mentions.js';
import { readPackFile } from '../bundle/pack-file.js';
import { readSettings } from '../settings/settings.js';
import type { OnStep } from '../system/terminal.js';
import { DiskLibrary } from './disk-library.js';
import { Findings, type Subject } from './findings.js';
import { measure } from './measure.js';
import type { BundleReport, FileReport } from './report.js';
import { sizesOf, type StoredFile } from './sizes.js';

export interface AnalysisOptions extends Access {
  /** Work out compressed sizes too, which takes time. */
  compress?: boolean;
  /** Bundles that the app gets from elsewhere. */
  external?: readonly string[];
  onStep?: OnStep;
}

interface CheckedFile extends Subject {
  place: Place;
  report: FileReport;
}

/** An app names these itself, so they are of use even when no file does. */
const ENTRY_KINDS = ['mesh', 'object', 'sound'];
const NOTICES = /^(main\.js|(.*\/)?(licen[cs]e|copying|readme|credits|notice)[^/]*|\.images\/.*)$/i;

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
  private readonly links = new Set<string>();
  private readonly findings = new Findings(
    (url) => this.files.get(url),
    (error) => this.whyUnchecked(error),
  );

  constructor(
    private readonly targets: readonly string[],
    private readonly options: AnalysisOptions,
  ) {
    const listener = {
      onFollow: (from: Place, to: Place) => this.link(from, to),
      onWarning: (warning: Warning) => this.findings.addWarning(warning),
    };
    this.library = new DiskLibrary(targets, listener, options);
    this.root = this.library.stages.graph.root();
  }

  async run(): Promise<BundleReport[]> {
    const names: string[] = [];
    for (const target of this.targets) names.push(await this.open(target));
    let done = 0;
    for (const file of this.files.values()) {
      await this.examine(file);
      this.options.onStep?.(++done, this.files.size);
    }
    for (const { report, label } of this.files.values()) {
      if (
        report.neededBy.length > 0 ||
        report.baked ||
        ENTRY_KINDS.includes(report.kind ?? '') ||
        NOTICES.test(report.path)
      )
        continue;
      this.findings.add(
        'warning',
        'UNUSED',
        { label },
        'It is unused: no file that was checked refers to it.',
      );
    }
    const all = [...this.files.values()];
    return names.map((name) => ({
      name,
      files: all.filter(({ place }) => place.bundle?.name === name).map(({ report }) => report),
      findings: this.findings.of(name),
    }));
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
      this.list(
        bundle,
        contents.filter(({ id }) => id !== INDEX_FILE),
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

  private list(bundle: Bundle, contents: readonly StoredFile[]): void {
    const kinds = new Map(bundle.index.resources.map(({ path, kind }) => [path, kind]));
    const byFoldedName = new Map<string, string>();
    const sizes = sizesOf(contents, this.options.compress ?? false);
    contents.forEach(({ id: path, type, content }, at) => {
      const place = placeIn(bundle, path);
      const baked = wasBaked(type) || undefined;
      const storedAs = reencodedAs(type);
      const kind =
        kinds.get(path) ?? (path.startsWith('.') || loadsByNameOnly(path) ? kindOf(path) : undefined);
      const report = { path, kind, ...sizes[at], baked, storedAs, needs: [], neededBy: [] };
      const file = { label: labelOf(place), place, bytes: baked ? undefined : content, report };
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

  private async examine(file: CheckedFile): Promise<void> {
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
      if (kind) Object.assign(report, measure(await pipeline.loadAt(holder, place, `${kind}!${file.label}`)));
    } catch (error) {
      if (isUnreadable(error) && !error.ref)
        this.findings.add('warning', 'SKIPPED', file, `It ${error.problem}`);
      else this.findings.addError(toBundleError(error, { url: place.url }), file);
    } finally {
      this.root.release(holder);
    }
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
    if (this.links.has(`${from.url} ${to.url}`)) return;
    this.links.add(`${from.url} ${to.url}`);
    this.files.get(from.url)?.report.needs.push(labelOf(to));
    this.files.get(to.url)?.report.neededBy.push(labelOf(from));
  }
}
