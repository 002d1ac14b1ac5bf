import type { Command } from 'commander';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { readIndex } from '../../lib/formats/bundle-index.js';
import { type DeclaredBundle, declarations, referencesTo } from '../disk/declarations.js';
import { resolveFolders } from '../disk/find-bundles.js';
import { computeIndex } from '../disk/indexer.js';
import { plural } from '../system/text.js';
import type { Terminal } from '../system/terminal.js';
import { writeAtomically } from '../system/safe-files.js';

export function addTypesCommand(program: Command, terminal: Terminal): void {
  program
    .command('types')
    .description("write the bundles' real names as TypeScript declarations, so that a typo fails to compile")
    .argument('<bundle...>', 'bundle folders, or folders that hold bundles')
    .option('-o, --out <file>', 'the file to write', 'bundles.d.ts')
    .addHelpText('after', '\nExample:\n  three-bundles types bundles --out src/bundles.d.ts')
    .action(async (names: string[], { out }: { out: string }) => {
      const { animatedModels } = await import('../analysis/animated-models.js');
      const { nodeMaterialTypes } = await import('../analysis/node-material-types.js');
      const bundles: DeclaredBundle[] = [];
      for (const folder of resolveFolders(names, { warn: terminal.note })) {
        folder.refuseAsOutput(out);
        const index = await computeIndex(folder, terminal.progress(folder.name));
        const { resources } = readIndex(index.json, DEFAULT_LIMITS);
        bundles.push({
          name: folder.name,
          resources,
          animated: await animatedModels(folder.root),
          nodeMaterials: await nodeMaterialTypes(folder.root, index),
        });
      }
      writeAtomically(out, declarations(bundles));
      terminal.print(`${out}: ${plural(referencesTo(bundles).length, 'name')}`);
    });
}
