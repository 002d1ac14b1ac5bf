import type { Command } from 'commander';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { readIndex } from '../../lib/formats/bundle-index.js';
import { MODEL_KINDS, isModelKind } from '../../lib/names/kinds.js';
import { extensionOf } from '../../lib/names/paths.js';
import { resolveFolders } from '../bundle/find-bundles.js';
import { computeIndex } from '../bundle/indexer.js';
import { plural } from '../system/figures.js';
import { literal } from '../system/literal.js';
import type { Terminal } from '../system/terminal.js';
import { writeAtomically } from '../system/write-file.js';

export function addTypesCommand(program: Command, terminal: Terminal): void {
  program
    .command('types')
    .description("write the bundles' real names as TypeScript declarations, so that a typo fails to compile")
    .argument('<bundle...>', 'bundle folders, or folders that hold bundles')
    .option('-o, --out <file>', 'the file to write', 'bundles.d.ts')
    .addHelpText('after', '\nExample:\n  three-bundles types bundles --out src/bundles.d.ts')
    .action(async (names: string[], { out }: { out: string }) => {
      const refs = new Set<string>();
      for (const folder of resolveFolders(names, { warn: terminal.note })) {
        folder.refuseAsOutput(out);
        refs.add(`bundle!${folder.name}`).add(`bundle!${folder.name}.prwb`);
        const { json } = await computeIndex(folder, terminal.progress(folder.name));
        for (const { kind, name, path } of readIndex(json, DEFAULT_LIMITS).resources) {
          // Any model is read by all three plugins, but a .json file's short name belongs to its own.
          for (const plugin of isModelKind(kind) ? MODEL_KINDS : [kind]) {
            if (plugin === kind || extensionOf(path) !== 'json') refs.add(`${plugin}!${folder.name}/${name}`);
            refs.add(`${plugin}!${folder.name}/${path}`);
          }
        }
      }
      writeAtomically(out, declarations([...refs].sort()));
      terminal.print(`${out}: ${plural(refs.size, 'name')}`);
    });
}

function declarations(refs: readonly string[]): string {
  // In a module's name, TypeScript takes an asterisk for a wildcard.
  const modules = refs
    .filter((ref) => !ref.includes('*'))
    .map(
      (ref) =>
        `declare module ${literal(ref)} { const value: import("three-bundles").ValueOf<"${ref.split('!')[0]}!">; export = value; }`,
    );
  return [
    '// Written by `three-bundles types`.',
    '',
    'interface ThreeBundlesReferences {',
    ...refs.map((ref) => `  ${literal(ref)}: true;`),
    '}',
    '',
    ...modules,
    '',
  ].join('\n');
}
