import { decodePath, encodePath } from '../../lib/names/paths.js';
import type { BundleReport, FileReport, Finding } from '../analysis/report.js';
import type { ListedBundle } from '../serve/api.js';

export interface Bundle extends ListedBundle {
  /** A pack is read only once it is chosen, and has no files until then. */
  isUnread?: boolean;
  /** By path, grouped by kind and then in the order of their names. */
  files: Map<string, File>;
  findings: Finding[];
}

export interface File extends FileReport {
  bundle: Bundle;
  kind: string;
  /** As findings and other files name it. */
  label: string;
  findings: Finding[];
}

export const COMPANION = 'companion';

const KINDS = ['object', 'mesh', 'geometry', 'material', 'texture', 'shader', 'script', 'sound', COMPANION];

export const urlOf = ({ bundle, path }: File): string => bundle.url + encodePath(path);

export const severityOf = (findings: readonly Finding[]): Finding['severity'] | undefined =>
  (findings.find(({ severity }) => severity === 'error') ?? findings[0])?.severity;

export async function fetchOk(url: string, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`${url} gave ${response.status}: ${await response.text()}`);
  return response;
}

/** What the server knows of its bundles at one moment. */
export class Bundles {
  constructor(readonly all: readonly Bundle[] = []) {}

  /** `chosen` is the URL of the bundle that is to be shown. */
  static async fetch(chosen?: string): Promise<Bundles> {
    const listed = (await (await fetchOk('api/bundles')).json()) as ListedBundle[];
    const bundles = listed.map(async (bundle): Promise<Bundle> => {
      if (bundle.pack && bundle.url !== chosen)
        return { ...bundle, isUnread: true, files: new Map(), findings: [] };
      const response = await fetchOk(`api/report?bundle=${encodeURIComponent(bundle.url)}`);
      return bundleOf(bundle, (await response.json()) as BundleReport);
    });
    return new Bundles(await Promise.all(bundles));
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
    const shared = ({ url }: Bundle): number =>
      [...`${url}\0`].findIndex((char, at) => char !== from.url[at]);
    return this.all.filter((bundle) => bundle.name === name).sort((a, b) => shared(b) - shared(a))[0];
  }

  labelled(label: string, from: Bundle): File | undefined {
    const slash = label.indexOf('/');
    return this.named(label.slice(0, slash), from)?.files.get(label.slice(slash + 1));
  }
}

export function bundleOf(listed: ListedBundle, { files, findings }: BundleReport): Bundle {
  const { name } = listed;
  const bundle: Bundle = { ...listed, files: new Map(), findings };
  const { compare } = new Intl.Collator('en', { numeric: true });
  const stemOf = ({ path }: File): string => path.replace(/\.\w+$/, '');
  const sorted = files
    .map((file): File => ({
      ...file,
      bundle,
      kind: file.kind ?? COMPANION,
      label: `${name}/${file.path}`,
      findings: [],
    }))
    .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || compare(stemOf(a), stemOf(b)));
  for (const file of sorted) bundle.files.set(file.path, file);
  for (const finding of findings)
    bundle.files.get(finding.file.slice(name.length + 1))?.findings.push(finding);
  return bundle;
}

/** A file's path as a reference spells it: without its kind's folder. */
export const shortPath = ({ kind, path }: File): string =>
  path.startsWith(`${kind}/`) ? path.slice(kind.length + 1) : path;
