import { existsSync, lstatSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { bundleName } from '../../lib/names/reference.js';
import { packsOfBuild } from '../disk/built-folder.js';
import { readBytes } from '../disk/folder.js';
import { readPackFile, type PackedFile } from '../disk/pack-file.js';
import { writeAtomically } from '../system/safe-files.js';
import { UsageError, type Terminal } from '../system/terminal.js';
import { plural } from '../system/text.js';

export function addUnpackCommand(program: Command, terminal: Terminal): void {
  program
    .command('unpack')
    .description("write a pack's files into a folder")
    .argument('<pack>', "a PRWB or BNDL file, or a build's folder")
    .argument(
      '[folder]',
      "where to write; by default the pack's name without its extension. A build's bundles are written into it",
    )
    .option('-o, --out <folder>', 'the same as [folder]')
    .option('--force', 'overwrite files that are there and differ')
    .addHelpText('after', '\nExample:\n  three-bundles unpack ships.bundle.prwb restored/ships.bundle')
    .action(
      (
        pack: string,
        named: string | undefined,
        { out = named, force }: { out?: string; force?: boolean },
      ) => {
        const roots = packsOfBuild(pack);
        if (roots && out === undefined)
          throw new UsageError(`${pack} is a build. Name a folder to write its bundles into.`);
        const targets = new Map<string, string>();
        for (const file of roots ?? [pack]) {
          const name = bundleName(file.replaceAll('\\', '/'));
          const target = roots || out === undefined ? join(out ?? dirname(pack), name) : out;
          // A build lists a bundle's variants after the bundle itself.
          if (!targets.has(target)) targets.set(target, file);
        }
        unpack(targets, force, terminal);
      },
    );
}

const isLost = ({ isBaked, reencodedAs }: PackedFile): boolean => isBaked || reencodedAs !== undefined;

/** `targets` has the pack for each folder. Everything is checked first, so that a refusal leaves the folders as they were. */
function unpack(targets: ReadonlyMap<string, string>, force: boolean | undefined, terminal: Terminal): void {
  const checked = Array.from(targets, ([target, pack]) => {
    const all = readPackFile(pack);
    const files = all.filter((file) => !isLost(file));
    const ids = new Set(files.map(({ id }) => id));
    for (const file of files) checkTarget(target, file, ids, force);
    return { target, files, lost: all.filter(isLost) };
  });
  for (const { target, files, lost } of checked) {
    for (const { id, content } of files) writeAtomically(join(target, id), content);
    terminal.print(`${target}: ${plural(files.length, 'file')}`);
    if (lost.length === 0) continue;
    terminal.print(
      `${plural(lost.length, 'file')} cannot be restored, having been baked. A pack made with --raw keeps every file.`,
    );
    for (const { id } of lost) terminal.print(`  ${id}`);
  }
}

function checkTarget(target: string, { id, content }: PackedFile, ids: Set<string>, force?: boolean): void {
  const segments = id.split('/');
  for (let count = 1; count <= segments.length; count++) {
    const inner = segments.slice(0, count).join('/');
    if (inner !== id && ids.has(inner))
      throw new UsageError(`The pack has ${inner} both as a file and as a folder.`);
    if (lstatSync(join(target, inner), { throwIfNoEntry: false })?.isSymbolicLink()) {
      throw new UsageError(
        `${join(target, inner)} is a link, which could lead out of ${target}. Unpack into another folder.`,
      );
    }
  }
  const file = join(target, id);
  if (!force && existsSync(file) && Buffer.compare(readBytes(file), content) !== 0) {
    throw new UsageError(
      `${file} is there already, and differs. Unpack into another folder, or pass --force.`,
    );
  }
}
