import type { Command } from 'commander';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { readIndex } from '../../lib/formats/bundle-index.js';
import { MODEL_KINDS, isModelKind } from '../../lib/names/kinds.js';
import { extensionOf } from '../../lib/names/paths.js';
import { animatedModels } from '../analysis/animated-models.js';
import { resolveFolders } from '../bundle/find-bundles.js';
import { computeIndex } from '../bundle/indexer.js';
import { resourcesType } from '../bundle/resources-type.js';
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
      const bundles = new Map<string, string>();
      for (const folder of resolveFolders(names, { warn: terminal.note })) {
        folder.refuseAsOutput(out);
        refs.add(`bundle!${folder.name}`).add(`bundle!${folder.name}.prwb`);
        const { json } = await computeIndex(folder, terminal.progress(folder.name));
        const { resources } = readIndex(json, DEFAULT_LIMITS);
        bundles.set(folder.name, resourcesType(resources, await animatedModels(folder.root), '  '));
        for (const { kind, name, path } of resources) {
          // Any model is read by all three plugins, but a .json file's short name belongs to its own.
          for (const plugin of isModelKind(kind) ? MODEL_KINDS : [kind]) {
            if (plugin === kind || extensionOf(path) !== 'json') refs.add(`${plugin}!${folder.name}/${name}`);
            refs.add(`${plugin}!${folder.name}/${path}`);
          }
        }
      }
      writeAtomically(out, declarations([...refs].sort(), bundles));
      terminal.print(`${out}: ${plural(refs.size, 'name')}`);
    });
}

/** `bundles` has the type of each bundle's `RESOURCES`, by its name. */
function declarations(refs: readonly string[], bundles: ReadonlyMap<string, string>): string {
  // In a module's name, TypeScript takes an asterisk for a wildcard.
  const modules = refs
    .filter((ref) => !ref.includes('*'))
    .map(
      (ref) =>
        `declare module ${literal(ref)} { const value: import("three-bundles").ValueOf<${literal(ref)}>; export = value; }`,
    );
  return [
    '// Written by `three-bundles types`.',
    '',
    'interface ThreeBundlesReferences {',
    ...refs.map((ref) => `  ${literal(ref)}: true;`),
    '}',
    '',
    'interface ThreeBundlesResources {',
    ...Array.from(bundles).flatMap(([name, type]) => [
      `  ${literal(`bundle!${name}`)}: ${type};`,
      `  ${literal(`bundle!${name}.prwb`)}: ThreeBundlesResources[${literal(`bundle!${name}`)}];`,
    ]),
    '}',
    '',
    ...modules,
    '',
  ].join('\n');
}
