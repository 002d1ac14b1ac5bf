import { encodeText } from '../../lib/formats/text.js';
import { contentHash } from '../disk/indexer.js';
import { startAnalysis, type Analysis, type AnalysisOptions } from './analysis.js';
import { examineFiles } from './examine.js';
import { findingsOf } from './findings.js';
import type { FileLink } from './memory.js';
import { openTarget, type OpenedTarget } from './open-target.js';
import type { BundleReport } from './report.js';
import { isUnused } from './unused.js';

/** Loads everything in these folders and packs, given by absolute path, and reports on each. */
export async function analyze(
  targets: readonly string[],
  options: AnalysisOptions = {},
): Promise<BundleReport[]> {
  const analysis = startAnalysis(targets, options);
  try {
    const opened: OpenedTarget[] = [];
    for (const target of targets) opened.push(await openTarget(analysis, target));
    const examinations = await examineFiles(analysis, layoutOf(analysis, opened));
    addLinks(
      analysis,
      examinations.flatMap(({ links }) => links),
    );
    findUnused(analysis);
    const findings = [...examinations.flatMap((one) => one.findings), ...analysis.recorder.otherFindings];
    return opened.map(({ target, name, files }) => ({
      name,
      files: files.map(({ report }) => report),
      findings: findingsOf(target, findings),
    }));
  } finally {
    analysis.root.close();
  }
}

/** A hash of all the names that a reference could mean. */
function layoutOf({ library }: Analysis, opened: readonly OpenedTarget[]): string {
  const names = opened.map(({ name, listed, files }) => [name, listed, files.map(({ place }) => place.path)]);
  return contentHash(encodeText(JSON.stringify([names, library.knownBundles])));
}

function addLinks({ files }: Analysis, links: readonly FileLink[]): void {
  const distinct = new Map(links.map((link) => [`${link.from.url} ${link.to.url}`, link]));
  for (const { from, to } of distinct.values()) {
    files.get(from.url)?.report.needs.push(to.label);
    files.get(to.url)?.report.neededBy.push(from.label);
  }
}

function findUnused({ files, findings }: Analysis): void {
  for (const file of files.values())
    if (isUnused(file.report))
      findings.add('warning', 'UNUSED', file, 'It is unused: no file that was checked refers to it.');
}
