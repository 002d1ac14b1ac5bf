import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Bytes } from '../../lib/formats/text.js';
import type { Place } from '../../lib/locate/place.js';
import type { FileReport } from './report.js';

/** What a finding can be about: a file, a bundle's index, or a whole pack. */
export interface Subject {
  /** The path of the folder or pack that it belongs to. Two of those may have one name. */
  target: string;
  label: string;
  /** Its content, in which a finding's line is looked for. */
  bytes?: Bytes;
}

export interface CheckedFile extends Subject {
  place: Place;
  report: FileReport;
  /** Of a folder's file. It changes with the content, and with the files that its references lead to. */
  stamp?: string;
}

/** The files of the bundles that are being analysed, by URL. */
export type CheckedFiles = Map<string, CheckedFile>;

/** A text that changes whenever the file at a URL does. Empty where there is no file. */
export function stampOf(files: CheckedFiles, url: string): string {
  const stamp = files.get(url)?.stamp;
  if (stamp) return stamp;
  try {
    const { size, mtimeMs, ctimeMs } = statSync(fileURLToPath(url));
    return `${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return '';
  }
}
