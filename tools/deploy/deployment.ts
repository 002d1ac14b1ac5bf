import { existsSync, readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { encodePath, folderOf } from '../../lib/names/paths.js';
import { readDeployments } from '../disk/built-folder.js';
import { isWithin, realPathOf } from '../disk/listing.js';
import { UsageError } from '../system/terminal.js';
import { writeAtomically } from '../system/safe-files.js';

/** The content of each file to write, by its path, read when it is written. */
export type Contents = Map<string, () => Uint8Array | string>;

/** How many earlier deployments keep their hashed files, for the pages that are still open. */
const EARLIER_KEPT = 5;

/** Whether a path always has the same content: it is from `hashedName`, or is a piece or one of the library's chunks. */
export const isHashed = (path: string): boolean =>
  /(\.|(^|\/)pieces\/)[\da-f]{12}\.\w+(\.br|\.gz)?$|(^|\/)chunks\/[^/]+-[\w-]{8}\.js$/.test(path);

/**
 * A folder that one build after another writes into. A list in it tells the next build what is its own to replace or
 * delete.
 */
export class Deployment {
  private readonly earlier: string[][];

  constructor(
    private readonly out: string,
    private readonly listName: string,
    private readonly hasHash = isHashed,
  ) {
    this.earlier = readDeployments(join(out, listName));
  }

  /** For a folder that another tool is about to empty. Gives a function that puts the deployments back. */
  backUp(): () => void {
    const files = [...new Set([this.listName, ...this.earlier.flat()])].map((path) => join(this.out, path));
    const saved = files.filter(existsSync).map((file) => [file, readFileSync(file)] as const);
    return () => {
      for (const [file, bytes] of saved) if (!existsSync(file)) writeAtomically(file, bytes);
    };
  }

  /** For a folder inside the app, where a file that no build wrote is likely to be the app's own. */
  refuseToOverwrite(contents: Contents): void {
    const listed = new Set(this.earlier.flat());
    const taken = [...contents.keys()].find((path) => !listed.has(path) && existsSync(join(this.out, path)));
    if (taken === undefined) return;
    throw new UsageError(
      `${join(this.out, taken)} is not from an earlier build, so nothing was written. Delete it, or name another --out.`,
    );
  }

  /** Writes the hashed files first and the others in their order, so that a killed build leaves the last one whole. */
  write(contents: Contents): void {
    const paths = [...contents.keys()];
    const [last = [], ...older] = this.earlier;
    // A build that is killed leaves nothing unlisted.
    this.writeList([[...last, ...paths], ...older]);
    for (const path of [...paths.filter(this.hasHash), ...paths.filter((one) => !this.hasHash(one))])
      writeAtomically(join(this.out, path), contents.get(path)?.() ?? '');

    const kept = this.earlier
      .map((deployment) => deployment.filter((path) => this.hasHash(path) && !contents.has(path)))
      .filter((deployment) => deployment.length > 0)
      .slice(0, EARLIER_KEPT);
    const wanted = new Set([...paths, ...kept.flat()]);
    const all = [...paths, ...this.earlier.flat()];
    for (const path of all) if (!wanted.has(path)) this.remove(path);
    for (const folder of new Set(all.map(folderOf))) this.removeTemporaryFiles(folder);
    this.writeList([paths, ...kept]);
  }

  private writeList(deployments: readonly string[][]): void {
    const blocks = deployments.map((paths) => [...new Set(paths)].map(encodePath).join('\n'));
    writeAtomically(join(this.out, this.listName), blocks.join('\n\n'));
  }

  /** A folder that it leaves empty goes too. */
  private remove(path: string): void {
    // The list is a file like any other, and a folder may have become a link.
    if (!isWithin(realPathOf(this.out), realPathOf(join(this.out, folderOf(path))))) return;
    rmSync(join(this.out, path), { force: true });
    for (let folder = folderOf(path); folder && this.namesIn(folder)?.length === 0; folder = folderOf(folder))
      rmdirSync(join(this.out, folder));
  }

  /** Those that a killed build has left. */
  private removeTemporaryFiles(folder: string): void {
    for (const name of this.namesIn(folder) ?? [])
      if (/^\.[\da-f]{12}\.tmp$/.test(name)) this.remove(folder ? `${folder}/${name}` : name);
  }

  private namesIn(folder: string): string[] | undefined {
    return existsSync(join(this.out, folder)) ? readdirSync(join(this.out, folder)) : undefined;
  }
}
