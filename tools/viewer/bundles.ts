import { checksum } from '../../lib/formats/checksum.js';
import { encodeText } from '../../lib/formats/text.js';
import { decodePath, encodePath } from '../../lib/names/paths.js';
import { byCloseness } from '../../lib/names/nearest.js';
import type { BundleReport, FileReport, Finding, ListedFile } from '../analysis/report.js';
import type { ListedBundle } from '../serve/api.js';

export interface Bundle extends ListedBundle {
  /** A pack is read only once it is chosen, and has no files until then. */
  isUnread?: boolean;
  /** Until it is analysed, its files have only a kind and a size. After a save they keep their figures until there are new ones. */
  isAnalysed: boolean;
  /** By path, grouped by kind and then in the order of their names. */
  files: Map<string, ViewedFile>;
  findings: Finding[];
}

export interface ViewedFile extends FileReport {
  bundle: Bundle;
  kind: string;
  /** As findings and other files name it. */
  label: string;
  findings: Finding[];
}

export const COMPANION = 'companion';

export const DRAWN_KINDS = ['object', 'mesh', 'geometry', 'material', 'texture'];

/** In the order in which they are listed. */
const KINDS = [...DRAWN_KINDS, 'shader', 'script', 'sound', COMPANION];

/** A report leaves out the figures that a file no longer has. */
const UNMEASURED: Partial<FileReport> = {
  triangles: undefined,
  width: undefined,
  height: undefined,
  gpuBytes: undefined,
  embeddedImages: undefined,
  duplicateOf: undefined,
};

export const { compare } = new Intl.Collator('en', { numeric: true });

/** By name, so that `wall.obj` comes before `wall_broken.obj`, and `tile2` before `tile10`. */
export function byName(a: string, b: string): number {
  const stemOf = (path: string): string => path.replace(/\.\w+$/, '');
  return compare(stemOf(a), stemOf(b)) || compare(a, b);
}

export const urlOf = ({ bundle, path }: ViewedFile): string => bundle.url + encodePath(path);

export const severityOf = (findings: readonly Finding[]): Finding['severity'] | undefined =>
  (findings.find(({ severity }) => severity === 'error') ?? findings[0])?.severity;

export async function fetchOk(url: string, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`${url} gave ${response.status}: ${await response.text()}`);
  return response;
}

export async function fetchAbout<T>(
  topic: 'files' | 'report' | 'optimized',
  { url }: ListedBundle,
): Promise<T> {
  return (await (await fetchOk(`api/${topic}?bundle=${encodeURIComponent(url)}`)).json()) as T;
}

/** What the server knows of its bundles at one moment. */
export class Bundles {
  constructor(readonly all: readonly Bundle[] = []) {}

  /** The files as they are now, which takes no analysis. `chosen` is the URL of the bundle that is to be shown. */
  async relist(chosen?: string): Promise<Bundles> {
    const listed = (await (await fetchOk('api/bundles')).json()) as ListedBundle[];
    const bundles = listed.map(async (bundle): Promise<Bundle> => {
      if (bundle.pack && bundle.url !== chosen) return { ...bundleOf(bundle, []), isUnread: true };
      const before = this.all.find(({ url, pack }) => url === bundle.url && pack === bundle.pack);
      return bundleOf(bundle, await fetchAbout<ListedFile[]>('files', bundle), before);
    });
    return new Bundles(await Promise.all(bundles));
  }

  async analyse(): Promise<void> {
    const read = this.all.filter(({ isUnread }) => !isUnread);
    const reports = await Promise.all(read.map((bundle) => fetchAbout<BundleReport>('report', bundle)));
    read.forEach((bundle, at) => addReport(bundle, reports[at]));
  }

  /** The files at these paths on the server, and all that need them. */
  affectedBy(urls: readonly string[]): Set<ViewedFile> {
    const files = new Set(
      urls.flatMap((url) => {
        const { bundle, path } = this.locate(url);
        return bundle?.files.get(path) ?? [];
      }),
    );
    for (const { neededBy, bundle } of files)
      for (const user of neededBy.flatMap((label) => this.labelled(label, bundle) ?? [])) files.add(user);
    return files;
  }

  /** The bundle that a path on the server lies in, and the path in it. */
  locate(url: string): { bundle?: Bundle; path: string } {
    const wanted = decodePath(url);
    const [bundle] = this.all
      .filter((candidate) => wanted.startsWith(decodePath(candidate.url)))
      .sort((a, b) => b.url.length - a.url.length);
    return bundle ? { bundle, path: wanted.slice(decodePath(bundle.url).length) } : { path: '' };
  }

  /** Of several bundles with one name, the one whose folder is closest to `from`. */
  named(name: string, from: Bundle): Bundle | undefined {
    const namesakes = this.all.filter((bundle) => bundle.name === name);
    return byCloseness(from.url, namesakes.reverse()).at(-1);
  }

  labelled(label: string, from: Bundle): ViewedFile | undefined {
    const slash = label.indexOf('/');
    return this.named(label.slice(0, slash), from)?.files.get(label.slice(slash + 1));
  }
}

/** `before` is the same bundle before a save. */
export function bundleOf(listed: ListedBundle, files: readonly ListedFile[], before?: Bundle): Bundle {
  const { isAnalysed = false, findings = [] } = before ?? {};
  const bundle: Bundle = { ...listed, isAnalysed, files: new Map(), findings };
  const sorted = files
    .map((file) => fileOf(bundle, { ...before?.files.get(file.path), ...file }))
    .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || byName(a.path, b.path));
  for (const file of sorted) bundle.files.set(file.path, file);
  return bundle;
}

/** The files stay the same objects, so that whatever shows one can go on. */
export function addReport(bundle: Bundle, { files, findings }: BundleReport): void {
  Object.assign(bundle, { isAnalysed: true, findings });
  for (const file of bundle.files.values()) Object.assign(file, UNMEASURED, { findings: [] });
  for (const report of files)
    bundle.files.set(report.path, Object.assign(bundle.files.get(report.path) ?? {}, fileOf(bundle, report)));
  for (const finding of findings)
    bundle.files.get(finding.file.slice(bundle.name.length + 1))?.findings.push(finding);
}

const fileOf = (bundle: Bundle, file: ListedFile): ViewedFile => ({
  compressed: 0,
  needs: [],
  neededBy: [],
  findings: [],
  ...file,
  bundle,
  kind: file.kind ?? COMPANION,
  label: `${bundle.name}/${file.path}`,
});

/** A file's path as a reference spells it: without the plugin's own folder. */
export const pathFor = (plugin: string, { path }: ViewedFile): string =>
  path.startsWith(`${plugin}/`) ? path.slice(plugin.length + 1) : path;

/**
 * The reference by which the library loads this very file. The library has no app's configuration to go by, so this
 * also tells it where each name leads from the file's bundle.
 */
export function prepareReference(bundles: Bundles, file: ViewedFile): string {
  const { bundle } = file;
  const addresses = new Map(
    bundles.all.map(({ name }) => {
      const { pack, url } = name === bundle.name ? bundle : (bundles.named(name, bundle) ?? bundle);
      return [name, pack ?? url];
    }),
  );
  // A URL names the very file, but only in a `.bundle` folder.
  let path = bundle.url.endsWith('.bundle/') ? urlOf(file) : file.label;
  if (bundle.pack) {
    // A reference that is held keeps its meaning, so each pack needs a name of its own.
    const alias = `${bundle.name}@${checksum(encodeText(bundle.pack)).slice(0, 6)}`;
    addresses.set(alias, bundle.pack);
    path = `${alias}/${file.path}`;
  }
  requirejs.config({ threeBundles: { bundles: Object.fromEntries(addresses) } } as RequireConfig);
  // `object!` keeps a model's hierarchy and animations.
  return `${file.kind === 'mesh' || file.kind === 'geometry' ? 'object' : file.kind}!${path}`;
}
