import { BundleError } from '../base/error.js';
import { remembered } from '../base/collections.js';
import { FILE_KINDS } from './reference.js';
import { extensionOf, fileName, foldName, joinPath, leavesTop } from './paths.js';

export interface Match {
  path: string;
  /** The name did not fit exactly, and this is the only file that it can have meant. */
  guessed?: boolean;
}

/** Where `kind!path` can be inside a bundle, in order. `folder` is that of the referring file, if it is in it. */
export function candidates(kind: string, path: string, folder = ''): string[] {
  const slashed = path.replace(/\\/g, '/');
  const paths = new Set([joinPath(kind, slashed), joinPath(folder, slashed), joinPath('', slashed)]);
  return [...paths].filter((candidate) => candidate !== '' && !leavesTop(candidate));
}

/** A path that a model file names, with forward slashes. It is foreign if it is absolute, and so of another machine. */
export function companionPath(
  written: string,
  folder: string,
): { path: string; foreign: boolean; wanted: string } {
  const path = written
    .replace(/\\+/g, '/')
    .replace(/^file:\/*(?=\.)/i, '')
    .replace(/^file:\/*/i, '/');
  const foreign = /^(\/|[a-z]:)/i.test(path);
  return { path, foreign, wanted: joinPath(folder, foreign ? fileName(path) : path) };
}

/** The names of one bundle's files, and the rules by which a reference picks one. */
export class Catalog {
  readonly paths: Set<string>;
  private byFoldedName?: Map<string, string[]>;

  constructor(
    readonly name: string,
    paths: Iterable<string>,
    readonly leftOut: readonly string[] = [],
  ) {
    this.paths = new Set(paths);
  }

  has(path: string): boolean {
    return this.paths.has(path);
  }

  add(path: string): void {
    this.paths.add(path);
    this.byFoldedName = undefined;
  }

  /** Whether any file has this name, in any folder and any letter case. */
  mayHave(name: string): boolean {
    return this.namesakes(name).length > 0;
  }

  /** The file that a reference names, given its `candidates`. */
  findResource(path: string, wanted: readonly string[]): Match | undefined {
    const exact = wanted.find((candidate) => this.has(candidate));
    if (exact !== undefined) return { path: exact };
    // Every kind reads `.json`, so the extension would not protect against building the wrong file.
    const elsewhere = extensionOf(path) === 'json' ? [] : FILE_KINDS.map((kind) => joinPath(kind, path));
    return (
      this.only([...new Set(elsewhere)].filter((other) => this.has(other))) ??
      this.guess([...wanted, ...elsewhere])
    );
  }

  /** The file that an OBJ, MTL, Collada or glTF file names: at `wanted`, else the same name anywhere. */
  findCompanion(wanted: string): Match | undefined {
    if (this.has(wanted)) return { path: wanted };
    const namesakes = this.namesakes(wanted);
    const sameCase = namesakes.filter((path) => fileName(path) === fileName(wanted));
    return this.guess([wanted]) ?? this.only(sameCase.length > 0 ? sameCase : namesakes, true);
  }

  private guess(wanted: readonly string[]): Match | undefined {
    for (const path of wanted) {
      const match = this.only(
        this.namesakes(path).filter((other) => foldName(other) === foldName(path)),
        true,
      );
      if (match) return match;
    }
    return undefined;
  }

  private only(paths: readonly string[], guessed = false): Match | undefined {
    if (paths.length > 1) {
      const problem = `could be ${paths.join(' or ')} in ${this.name}. Write the whole path, or rename one of them.`;
      throw new BundleError('NOT_FOUND', problem);
    }
    return paths.length > 0 ? { path: paths[0], guessed } : undefined;
  }

  namesakes(path: string): readonly string[] {
    if (!this.byFoldedName) {
      this.byFoldedName = new Map();
      for (const known of this.paths)
        remembered(this.byFoldedName, foldName(fileName(known)), (): string[] => []).push(known);
    }
    return this.byFoldedName.get(foldName(fileName(path))) ?? [];
  }
}
