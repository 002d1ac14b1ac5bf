import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { readSettingsFile, type FileSettings, type SettingsFile } from './settings-file.js';

export const SETTINGS_FILE = 'three-bundles.json';

type Matcher = (path: string) => boolean;

/** A pattern that names a folder stands for all that is in it, and one with no slash for a name at any depth. */
function matcherOf(patterns: readonly string[] = []): Matcher {
  const anchored = patterns.map((pattern) => {
    const bare = pattern.replace(/\/$/, '');
    return bare.includes('/') ? bare.replace(/^\.?\//, '') : `**/${bare}`;
  });
  const all = anchored.flatMap((pattern) => [pattern, `${pattern}/**`]);
  return all.length > 0 ? picomatch(all, { dot: true }) : () => false;
}

/** What three-bundles.json says. Each method takes a file's path on disk. */
export class Settings {
  readonly variants: readonly string[];
  private readonly excluded: Matcher;
  private readonly kept: Matcher;
  private readonly rules: [Matcher, FileSettings][];

  constructor(
    readonly file: string = SETTINGS_FILE,
    private readonly content: SettingsFile = {},
  ) {
    this.variants = Object.keys(content.variants ?? {});
    this.excluded = matcherOf(content.exclude);
    this.kept = matcherOf(content.keep);
    this.rules = Object.entries(content.files ?? {}).map(([pattern, rule]) => [matcherOf([pattern]), rule]);
  }

  isExcluded(file: string): boolean {
    return this.namesOf(file).some((name) => this.excluded(name));
  }

  isKept(file: string): boolean {
    return this.namesOf(file).some((name) => this.kept(name));
  }

  /** The more particular wins: a variant over the flags, and each rule under `files` over those before it. */
  forFile(file: string, flags: FileSettings, variant?: string): FileSettings {
    const names = this.namesOf(file);
    const rules = this.rules.flatMap(([matches, rule]) => (names.some((name) => matches(name)) ? rule : []));
    return Object.assign({}, flags, variant && this.content.variants?.[variant], ...rules) as FileSettings;
  }

  /** A pattern counts from the settings file, or from the folder that holds the file's bundle. */
  private namesOf(file: string): string[] {
    const segments = relative(dirname(this.file), file).split(sep);
    const bundleAt = segments.findIndex((segment) => segment.endsWith('.bundle'));
    return [segments.join('/'), ...(bundleAt > 0 ? [segments.slice(bundleAt).join('/')] : [])];
  }
}

/** The settings in this folder, or in the nearest one above it that has any. */
export async function readSettings(folder: string): Promise<Settings> {
  for (let at = resolve(folder); ; at = dirname(at)) {
    const file = join(at, SETTINGS_FILE);
    if (existsSync(file)) return new Settings(file, await readSettingsFile(file));
    if (dirname(at) === at) return new Settings();
  }
}

/** Clip names have `|`, `/` and brackets in them, so only `*` is special in a pattern for one. */
export function matchesClip(name: string, patterns: readonly string[]): boolean {
  return patterns.some((pattern) => {
    const escaped = pattern.replace(/[^\w*]/g, (char) => `\\${char}`);
    return new RegExp(`^${escaped.replace(/\*+/g, '.*')}$`, 's').test(name);
  });
}
