import { EXTENSIONS } from '../../lib/kinds/file-kinds.js';
import { didYouMean, nearest } from '../../lib/names/nearest.js';
import { extensionOf, fileName, isRelative, isUrl, withoutQuery } from '../../lib/names/paths.js';
import { isFileKind, PLUGIN_NAMES, bundleName, looksLikeBundle } from '../../lib/names/reference.js';
import type { Finding } from '../analysis/report.js';
import { HOLE, type AppNames } from './app-names.js';

/** `problem` is the rest of a sentence that starts with the name. The code is `NOT_FOUND` unless it is given. */
export interface Fault extends Pick<Finding, 'severity'> {
  code?: Finding['code'];
  problem: string;
}

export interface FaultOptions {
  /** The bundles and folders that the app gets from elsewhere. */
  external?: readonly string[];
  /** How to report a wrong name that a configuration which we cannot see could make right. */
  unlikely: Finding['severity'];
}

interface Context extends FaultOptions, Pick<AppNames, 'aliases'> {
  bundles: readonly { folder: { name: string }; index: { paths: string[] }; kept: ReadonlySet<string> }[];
  /** The names of the app's files outside its bundles. */
  looseFiles: ReadonlySet<string>;
  mayAddKinds: boolean;
}

/** What `url` is given needs no prefix. */
const isForLibrary = (kind: string): boolean => kind === '' || PLUGIN_NAMES.includes(kind);

/** Says why a name in an app would not load, and what was probably meant. */
export class NameFaults {
  constructor(private readonly context: Context) {}

  /** A prefix that would not load this file. */
  ofPrefix(kind: string, path: string): Fault | undefined {
    if (this.context.mayAddKinds || kind === 'bundle' || kind === '') return undefined;
    if (!isFileKind(kind)) {
      // One slip away, because other plugins of RequireJS come within two, as `less` does of `mesh`.
      const [meant] = this.context.looseFiles.has(`${kind}.js`) ? [] : nearest(kind, PLUGIN_NAMES, 1);
      const problem = `has a prefix that is no plugin's. Did you mean ${meant}!?`;
      return meant ? { severity: this.context.unlikely, problem } : undefined;
    }
    if (EXTENSIONS[kind].includes(extensionOf(path))) return undefined;
    return {
      severity: 'error',
      problem: `is not a file that ${kind}! reads: ${EXTENSIONS[kind].join(', ')}.`,
    };
  }

  ofBundle(kind: string, path: string): Fault | undefined {
    const segments = path.replace(/\/$/, '').split(/[/\\]/);
    const name = bundleName((kind === 'bundle' ? segments.at(-1) : segments.find(looksLikeBundle)) ?? '');
    const names = this.context.bundles.map(({ folder }) => folder.name);
    const isKnown = names.includes(name) || name.includes(HOLE) || this.isElsewhere(name);
    if (!name || isKnown || !isForLibrary(kind) || /^\w+:/.test(path)) return undefined;
    const hint = didYouMean(name, names);
    const advice = hint || ' Give it to --external if it comes from elsewhere.';
    return {
      severity: hint ? 'error' : 'warning',
      code: hint ? undefined : 'NOT_CHECKED',
      problem: `names ${name}, which is not among the bundles.${advice}`,
    };
  }

  /** `failure` is what the locator said, if the name led into a bundle. */
  ofFile(kind: string, spellings: readonly string[], failure?: string): Fault | undefined {
    const [path] = spellings;
    const segments = path.split(/[/\\]/).map(bundleName);
    const isOurs = isForLibrary(kind);
    if (kind === 'bundle' || /^\w+:/.test(path) || segments.some((one) => this.isElsewhere(one)))
      return undefined;
    const isBundled = (segment: string): boolean =>
      this.context.bundles.some(({ folder }) => folder.name === segment);
    const name = fileName(withoutQuery(path));
    const slip = failure && !isOurs ? this.ofPrefix(kind, path) : undefined;
    if (slip) return slip;
    if (failure && segments.some(isBundled))
      return {
        severity: isOurs ? 'error' : 'warning',
        code: isOurs ? undefined : 'NOT_CHECKED',
        problem: failure,
      };
    // What a name counts from depends on the app's configuration, so any file of that name will do.
    if (!isOurs || isUrl(path) || segments.some(looksLikeBundle) || this.context.looseFiles.has(name))
      return undefined;
    if (isRelative(path))
      return {
        severity: 'error',
        problem: `is not among the app's files.${didYouMean(name, this.context.looseFiles)}`,
      };

    const files = this.context.bundles.flatMap(({ folder, index, kept }) =>
      index.paths.map((one) => ({
        name: fileName(one),
        path: `${folder.name}/${one}`,
        isKept: kept.has(one),
      })),
    );
    const [meant] = nearest(
      name,
      files.map((file) => file.name),
    );
    const likely = files.filter((file) => file.name === meant);
    const hint = meant ? ` Did you mean ${kind}!${likely[0].path}?` : '';
    const mayLoad =
      spellings.slice(1).some((one) => /^(\w+:|\/\/)|…/.test(one)) ||
      (segments.length > 1 && meant === name && likely.some(({ isKept }) => isKept));
    const advice = ` If it comes from elsewhere, give ${segments[0]} to --external.`;
    return mayLoad
      ? {
          severity: 'warning',
          code: 'NOT_CHECKED',
          problem: `leads to no file that the build can see.${hint}${advice}`,
        }
      : { severity: this.context.unlikely, problem: `leads to no file.${hint || advice}` };
  }

  private isElsewhere(name: string): boolean {
    const isAbsolute = ({ prefix, target }: AppNames['aliases'][0]): boolean =>
      prefix === name && /^(\w+:)?\/\//.test(target);
    return (this.context.external?.includes(name) ?? false) || this.context.aliases.some(isAbsolute);
  }
}
