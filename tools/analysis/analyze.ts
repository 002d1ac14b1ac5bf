import { statSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';
import {
  badFile,
  isUnreadable,
  messageOf,
  through,
  toBundleError,
  type BundleError,
} from '../../lib/base/error.js';
import { INDEX_FILE } from '../../lib/formats/bundle-index.js';
import { wasBaked } from '../../lib/formats/pack/prwb.js';
import { findMentions, type Mentions } from '../../lib/formats/mentions.js';
import { decodeText, type Bytes } from '../../lib/formats/text.js';
import type { Node } from '../../lib/graph/graph.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { extensionOf, foldName, isRelative } from '../../lib/names/paths.js';
import { bundleName, looksLikeBundle, parseReference } from '../../lib/names/reference.js';
import { labelOf, placeAt, placeIn, type Bundle, type Place } from '../../lib/locate/place.js';
import { brotli } from '../bundle/compress.js';
import { BundleFolder } from '../bundle/folder.js';
import { contentHash, staleness } from '../bundle/indexer.js';
import { readPackFile } from '../bundle/pack-file.js';
import type { OnStep } from '../system/terminal.js';
import { DiskLibrary } from './disk-library.js';
import { Findings, type Subject } from './findings.js';
import { measure } from './measure.js';
import type { BundleReport, FileReport } from './report.js';

export interface AnalysisOptions {
  /** Work out compressed sizes too, which takes time. */
  compress?: boolean;
  /** Bundles that the app gets from elsewhere. */
  external?: readonly string[];
  mayRead?: (file: string) => boolean;
  onStep?: OnStep;
}

interface File extends Subject {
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

class Analysis {
  readonly root: Node;
  private readonly library: DiskLibrary;
  private readonly files = new Map<string, File>();
  private readonly links = new Set<string>();
  private readonly findings = new Findings(
    (url) => this.files.get(url),
    (error) => this.whyUnchecked(error),
  );

  constructor(
    private readonly targets: readonly string[],
    private readonly options: AnalysisOptions,
  ) {
    this.library = new DiskLibrary(targets, (from, to) => this.link(from, to), options.mayRead);
    this.library.core.api.on('warning', (warning) => this.findings.addWarning(warning));
    this.root = this.library.core.loader.graph.root();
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
    const { loader } = this.library.core;
    const isFolder = statSync(target).isDirectory();
    const name = isFolder ? basename(target) : bundleName(basename(target));
    const folder = isFolder ? new BundleFolder(target) : undefined;
    const indexFile = {
      label: `${name}/${INDEX_FILE}`,
      bytes: folder?.readIndex(),
    };
    try {
      const index = isFolder ? await this.library.index(target) : undefined;
      if (index && index.state !== 'fresh')
        this.findings.add(
          'warning',
          'STALE_INDEX',
          indexFile,
          `${staleness(index)}. Run \`three-bundles index\`.`,
        );
      const contents =
        (folder && index?.paths.map((id) => ({ id, type: '', content: folder.read(id) }))) ??
        readPackFile(target);
      const address = placeAt(pathToFileURL(target + (isFolder ? sep : '')).href).url;
      loader.bundles.claim(address);
      const bundle = await loader.bundles.open(this.root, [address]);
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
      const { code, problem, cause } = toBundleError(error);
      this.findings.add(
        'error',
        code,
        isFolder ? indexFile : { label: name },
        cause === error ? messageOf(error) : `It ${problem}`,
      );
      return name;
    }
  }

  private async checkBundleCycle(start: Bundle, indexFile: Subject): Promise<void> {
    const reached = new Set([start]);
    for (const bundle of reached) {
      for (const listed of bundle.index.bundles) {
        const place = await this.library.core.loader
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

  private list(bundle: Bundle, contents: readonly { id: string; type: string; content: Bytes }[]): void {
    const kinds = new Map(bundle.index.resources.map(({ path, kind }) => [path, kind]));
    const [byHash, byFoldedName] = [new Map<string, string>(), new Map<string, string>()];
    const hashes = contents.map(({ content }) => contentHash(content, 32));
    const sharers = new Map<string, number>();
    for (const hash of hashes) sharers.set(hash, (sharers.get(hash) ?? 0) + 1);
    const compressedSizes = new Map<string, number>();
    contents.forEach(({ id: path, type, content }, at) => {
      const place = placeIn(bundle, path);
      const hash = hashes[at];
      const baked = wasBaked(type) || undefined;
      const share = (bytes: number): number => Math.round(bytes / (baked ? (sharers.get(hash) ?? 1) : 1));
      if (this.options.compress && !compressedSizes.has(hash))
        compressedSizes.set(hash, Math.min(brotli(content, 6).length, content.length));
      const duplicateOf = baked || content.length === 0 ? undefined : byHash.get(hash);
      const report = {
        path,
        kind: kinds.get(path),
        size: share(content.length),
        compressed: share(compressedSizes.get(hash) ?? 0),
        baked,
        duplicateOf,
        needs: [],
        neededBy: [],
      };
      const file = { label: labelOf(place), place, bytes: baked ? undefined : content, report };
      this.files.set(place.url, file);
      byHash.set(hash, duplicateOf ?? path);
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

  private async examine(file: File): Promise<void> {
    const { place, report, bytes } = file;
    const { loader } = this.library.core;
    const holder = this.root.child();
    // `object!` reads every model whole, and has no warning for one that is animated.
    const kind = report.kind === 'mesh' || report.kind === 'geometry' ? 'object' : report.kind;
    try {
      // A load stops at a file's first bad reference, so each is also followed by itself.
      const mentions =
        bytes && (kind || extensionOf(place.path) === 'js')
          ? await findMentions(place.path, bytes, DEFAULT_LIMITS).catch(() => undefined)
          : undefined;
      for (const ref of mentions?.references ?? []) await this.follow(ref, file);
      if (bytes && mentions && extensionOf(place.path) === 'js')
        await this.examineModule(file, bytes, mentions);
      if (kind) Object.assign(report, measure(await loader.loadAt(holder, place, `${kind}!${file.label}`)));
    } catch (error) {
      if (isUnreadable(error) && !error.ref)
        this.findings.add('warning', 'SKIPPED', file, `It ${error.problem}`);
      else this.findings.addError(toBundleError(error, { url: place.url }), file);
    } finally {
      this.root.release(holder);
    }
  }

  private async examineModule(file: File, bytes: Bytes, { modules }: Mentions): Promise<void> {
    for (const id of modules.filter(isRelative)) {
      await this.library.core.loader.locator
        .locate(this.root, { kind: 'js', path: id.replace(/(\.js)?$/, '.js') }, file.place)
        .then(
          (place) => this.link(file.place, place),
          (error: unknown) => this.findings.addError(through(error, id), file),
        );
    }
    try {
      // This compiles the code, and does not run it.
      new Script(decodeText(bytes), { filename: 'module' });
    } catch (error) {
      throw badFile(`is not valid JavaScript: ${messageOf(error)}.`, {
        line: Number(/^module:(\d+)/.exec((error as Error).stack ?? '')?.[1]) || undefined,
      });
    }
  }

  private async follow(ref: string, from: Subject & { place: Place }): Promise<void> {
    const { loader } = this.library.core;
    const { kind = '', path = '' } = parseReference(ref) ?? {};
    // The app may register other kinds, and RequireJS has other plugins.
    if (kind !== 'bundle' && !loader.registry.has(kind)) return;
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
      await loader.locate(this.root, ref, from.place);
    } catch (error) {
      this.findings.addError(through(error, ref), from);
    }
  }

  /** Some failures here say nothing of what a browser will find, because the app has a part in it. */
  private whyUnchecked({ code, ref, url, problem }: BundleError): string | undefined {
    const { kind, path = '' } = parseReference(ref) ?? {};
    const segments = path.split('/');
    if (!/^(file|embedded):|^$/.test(url)) return 'is on another host';
    if (segments.some((segment) => this.options.external?.includes(segment)))
      return 'is in an external bundle';
    if (
      code === 'UNSUPPORTED' &&
      problem.includes('register()') &&
      [...this.files.values()].some(({ label }) => label.endsWith(`/${segments.at(-1)}`))
    ) {
      return 'is in a format that the app must register';
    }
    const isBundled =
      kind === 'bundle' ||
      isRelative(path) ||
      segments.some((segment) => this.library.core.loader.bundles.isName(segment));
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
