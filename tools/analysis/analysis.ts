import type { BundleError } from '../../lib/base/error.js';
import type { GraphNode } from '../../lib/graph/graph.js';
import type { Addresses } from '../../lib/locate/addresses.js';
import { fileName, isRelative } from '../../lib/names/paths.js';
import { parseReference } from '../../lib/names/reference.js';
import type { OnStep } from '../system/terminal.js';
import type { CheckedFiles } from './checked-files.js';
import { DiskLibrary, type DiskOptions } from './disk-library.js';
import { Findings } from './findings.js';
import { Memory, Recorder } from './memory.js';

export interface AnalysisOptions extends DiskOptions {
  /** Work out compressed sizes too, which takes time. */
  compress?: boolean;
  /** Bundles that the app gets from elsewhere. */
  external?: readonly string[];
  /** The files that an app is known to load with the library's own readers, as findings name them. */
  loaded?: ReadonlySet<string>;
  /** What the last analysis of these folders found. It is brought up to date. */
  memory?: Memory;
  /** Counts the files that have to be loaded. */
  onStep?: OnStep;
}

/** What the steps of one analysis share. */
export interface Analysis {
  options: AnalysisOptions;
  library: DiskLibrary;
  /** Holds the open bundles. Close it when the analysis is over. */
  root: GraphNode;
  files: CheckedFiles;
  findings: Findings;
  recorder: Recorder;
  memory: Memory;
}

export function startAnalysis(targets: readonly string[], options: AnalysisOptions): Analysis {
  const files: CheckedFiles = new Map();
  const recorder = new Recorder(files);
  const library: DiskLibrary = new DiskLibrary(
    targets,
    {
      onFollow: (from, to) => recorder.noteLink(from, to),
      onFetch: (url) => recorder.noteRead(url),
      onWarning: (warning) => findings.addWarning(warning),
    },
    options,
  );
  const { addresses, graph } = library.loader;
  const findings = new Findings(
    files,
    (error) => whyUnchecked(error, files, addresses, options.external),
    options.loaded ?? new Set(),
    (finding) => recorder.noteFinding(finding),
  );
  const { memory = new Memory() } = options;
  return { options, library, root: graph.root(), files, findings, recorder, memory };
}

/**
 * Some failures on the disk say nothing of what a browser will find, because the app has a part in it. For one of
 * those, gives the rest of a sentence that starts with "it". `external` are the bundles that the app gets elsewhere.
 */
function whyUnchecked(
  { code, ref, url, details }: BundleError,
  files: CheckedFiles,
  addresses: Pick<Addresses, 'isName'>,
  external: readonly string[] = [],
): string | undefined {
  if (url !== '' && !/^(file|embedded):/.test(url)) return 'is on another host';
  const { kind, path = '' } = parseReference(ref) ?? {};
  const segments = path.split('/');
  if (segments.some((segment) => external.includes(segment))) return 'is in an external bundle';
  if (details.unregistered && [...files.values()].some(({ label }) => fileName(label) === segments.at(-1)))
    return 'is in a format that the app must register';
  const isBundled =
    kind === 'bundle' || isRelative(path) || segments.some((segment) => addresses.isName(segment));
  return code === 'NOT_FOUND' && kind && !isBundled
    ? "is found by the app's configuration, as it does not start with ./ or a bundle's name"
    : undefined;
}
