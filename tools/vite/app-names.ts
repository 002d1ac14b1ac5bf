import { existsSync, readFileSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { PLUGIN_NAMES } from '../../lib/names/kinds.js';
import { namesInCode, type AppNames } from '../build/app-names.js';
import type { AppModule } from './app-modules.js';
import { nameInBundle } from './imports.js';
import { refOf } from './module-ids.js';

const PREFIX = new RegExp(`\\b(${PLUGIN_NAMES.join('|')})!`);

export const isDependency = ({ id }: AppModule): boolean => id.includes('/node_modules/');

/** What a module imports from the bundles, and what else it names. `root` is where its path is shown from. */
export function namesInModule(module: AppModule, bundles: readonly string[], root: string): AppNames {
  const { id, code } = module;
  const [path] = id.split('?');
  const file = relative(root, path.replace('\0', ''));
  const imported = module.imports.flatMap((one) => refOf(one) ?? []);
  // Most of a build is dependencies, which are not worth parsing.
  const mayName =
    bundles.some((bundle) => code.includes(basename(bundle))) || (!isDependency(module) && PREFIX.test(code));
  if (!mayName && imported.length === 0) return { references: [], opened: [] };

  const names = namesInCode(code, file);
  const written = names.references.filter(
    ({ ref }) => !imported.includes(nameInBundle(ref, id, bundles) ?? ref),
  );
  // A transform moves lines, so each name is looked for in the file that the author wrote.
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
  const lineWith = (text: string): number => lines.findIndex((line) => line.includes(text)) + 1;
  const references = [...imported, ...written.map(({ ref }) => ref)].map((ref) => ({
    ref,
    file,
    line: lineWith(ref) || lineWith(ref.replace(/^.*[/!]/, '')) || 1,
  }));
  return { ...names, references };
}
