import { fileName } from '../../lib/names/paths.js';
import type { FileReport, Finding } from './report.js';

/** An app names these itself, so they are of use even when no file does. */
const ENTRY_KINDS = ['mesh', 'object', 'sound'];
const NOTICES = /^(main\.js|(.*\/)?(licen[cs]e|copying|readme|credits|notice)[^/]*|\.images\/.*)$/i;
const NAMES_SHOWN = 3;

export const isUnused = ({ path, kind = '', baked, neededBy }: FileReport): boolean =>
  neededBy.length === 0 && !baked && !ENTRY_KINDS.includes(kind) && !NOTICES.test(path) && !isSidecar(path);

/** The findings with one `UNUSED` for each folder, in the place of that folder's first. */
export function groupUnused(findings: readonly Finding[]): Finding[] {
  const folderOf = ({ file }: Finding): string => file.slice(0, file.lastIndexOf('/') + 1);
  const folders = new Map<string, Finding[]>();
  for (const finding of findings) {
    if (finding.code !== 'UNUSED') continue;
    const group = folders.get(folderOf(finding)) ?? [];
    folders.set(folderOf(finding), group);
    group.push(finding);
  }
  return findings.flatMap((finding) => {
    const group = finding.code === 'UNUSED' ? folders.get(folderOf(finding)) : undefined;
    if (!group || group.length === 1) return finding;
    return group[0] === finding ? { ...finding, file: folderOf(finding), message: describe(group) } : [];
  });
}

function describe(group: readonly Finding[]): string {
  const names = group.slice(0, NAMES_SHOWN).map(({ file }) => fileName(file));
  const rest = group.length - names.length;
  const last = rest > 0 ? `${rest.toLocaleString('en')} more` : names.pop();
  return `${group.length.toLocaleString('en')} files are unused: ${names.join(', ')} and ${last}.`;
}

/**
 * Whether a game engine wrote the file beside an asset, to note how it imports that asset. Only reports pass over such
 * a file. Indexes and packs keep it, because an app may load it by name.
 */
export const isSidecar = (path: string): boolean => /\.(import|uid|remap|meta|assetinfo)$/i.test(path);
