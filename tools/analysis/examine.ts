import { setImmediate as nextTurn } from 'node:timers/promises';
import { isUnreadable, toBundleError } from '../../lib/base/error.js';
import type { Mentions } from '../../lib/formats/mentions.js';
import { extensionOf, isRelative } from '../../lib/names/paths.js';
import { findMentions } from '../disk/mentions.js';
import type { Analysis } from './analysis.js';
import { stampOf, type CheckedFile } from './checked-files.js';
import { measure } from './measure.js';
import type { Examination } from './memory.js';
import { checkModuleId, checkReference } from './references.js';
import type { FileReport } from './report.js';

/**
 * Gives every file's examination, and puts its figures in its report. A file is loaded only if the last analysis's
 * result no longer holds. `layout` changes whenever a file or a bundle comes or goes.
 */
export async function examineFiles(analysis: Analysis, layout: string): Promise<Examination[]> {
  const { files, memory, options } = analysis;
  const known = [...files.keys()].map((url) => memory.recall(url, layout, (one) => stampOf(files, one)));
  const total = known.filter((examination) => !examination).length;
  const examinations = new Map<string, Examination>();
  let done = 0;
  for (const [at, file] of [...files.values()].entries()) {
    const examination = known[at] ?? (await examine(analysis, file, layout));
    if (!known[at]) options.onStep?.(++done, total);
    examinations.set(file.place.url, examination);
    Object.assign(file.report, examination.figures);
  }
  memory.examinations = examinations;
  return [...examinations.values()];
}

async function examine(analysis: Analysis, file: CheckedFile, layout: string): Promise<Examination> {
  const { library, recorder, files } = analysis;
  // A server answers between files.
  await nextTurn();
  library.lookFrom(file.target);
  const examination = await recorder.record(file.place.url, () => load(analysis, file));
  // A stamp tells of a reference that leads elsewhere in its bundle, but not of one that fails or leaves the bundle.
  const staysInBundle = examination.links.every(({ to }) => files.get(to.url)?.target === file.target);
  return staysInBundle && examination.findings.length === 0 ? examination : { ...examination, layout };
}

async function load(analysis: Analysis, file: CheckedFile): Promise<Partial<FileReport>> {
  const { library, root, findings } = analysis;
  const { place, report, label } = file;
  const holder = root.child();
  // `object!` reads every model whole, and has no warning for one that is animated.
  const kind = report.kind === 'mesh' || report.kind === 'geometry' ? 'object' : report.kind;
  try {
    // A load stops at a file's first bad reference, so each is also followed by itself.
    const { references = [], modules = [] } = await mentionsIn(file);
    for (const ref of references) await checkReference(analysis, ref, file);
    for (const id of modules.filter(isRelative)) await checkModuleId(analysis, id, file);
    if (kind)
      return measure(
        await library.loader.resource(holder, place, { role: kind, ref: `${kind}!${label}` }),
        holder,
      );
  } catch (error) {
    if (isUnreadable(error) && !error.ref) findings.add('warning', 'SKIPPED', file, `It ${error.problem}`);
    else findings.addError(toBundleError(error, { url: place.url }), file);
  } finally {
    root.release(holder);
  }
  return {};
}

/** Fails only for code, which is never loaded. Any other file's own fault is reported by its load. */
async function mentionsIn({ place: { path }, bytes, report }: CheckedFile): Promise<Mentions> {
  if (!bytes) return {};
  if (extensionOf(path) === 'js') return findMentions(path, bytes);
  return report.kind ? findMentions(path, bytes).catch(() => ({})) : {};
}
