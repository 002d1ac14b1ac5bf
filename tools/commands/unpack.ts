import { existsSync, lstatSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { bundleName } from '../../lib/names/reference.js';
import { readBytes } from '../disk/folder.js';
import { readPackFile, type PackedFile } from '../disk/pack-file.js';
import { writeAtomically } from '../system/safe-files.js';
import { UsageError, type Terminal } from '../system/terminal.js';
import { plural } from '../system/text.js';

export function addUnpackCommand(program: Command, terminal: Terminal): void {
  program
    .command('unpack')
    .description("write a pack's files into a folder")
    .argument('<pack>', 'a PRWB or BNDL file')
    .argument('[folder]', "where to write; by default the pack's name without its extension")
    .option('-o, --out <folder>', 'the same as [folder]')
    .option('--force', 'overwrite files that are there and differ')
    .addHelpText('after', '\nExample:\n  three-bundles unpack ships.bundle.prwb restored/ships.bundle')
    .action(
      (
        pack: string,
        named: string | undefined,
        { out = named, force }: { out?: string; force?: boolean },
      ) => {
        const target = out ?? join(dirname(pack), bundleName(pack.replaceAll('\\', '/')));
        const all = readPackFile(pack);
        const isLost = ({ isBaked, reencodedAs }: PackedFile): boolean =>
          isBaked || reencodedAs !== undefined;
        const lost = all.filter(isLost);
        const files = all.filter((file) => !isLost(file));
        // Everything is checked first, so that a refusal leaves the folder as it was.
        const ids = new Set(files.map(({ id }) => id));
        for (const file of files) checkTarget(target, file, ids, force);
        for (const { id, content } of files) writeAtomically(join(target, id), content);
        terminal.print(`${target}: ${plural(files.length, 'file')}`);
        if (lost.length === 0) return;
        terminal.print(
          `${plural(lost.length, 'file')} cannot be restored, having been baked. A pack made with --raw keeps every file.`,
        );
        for (const { id } of lost) terminal.print(`  ${id}`);
      },
    );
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
