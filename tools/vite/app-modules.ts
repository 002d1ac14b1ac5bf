import { existsSync, readFileSync } from 'node:fs';
import { basename, isAbsolute, relative } from 'node:path';
import type { Rollup } from 'vite';
import { isData, namesInCode, namesInText, type AppNames } from '../build/app-names.js';
import { nameInBundle } from './imports.js';
import { LIBRARY_FOLDER, isVirtual, refOf } from './module-ids.js';

export interface AppModule {
  id: string;
  /** After every plugin's transform, and so plain JavaScript. */
  code: string;
  imports: readonly string[];
  /** Those of them that run before it does. */
  staticImports: readonly string[];
  isEntry: boolean;
}

/**
 * Loads every module that a build's entries lead to. The library's and the plugin's own are not entered, so those may
 * wait for this. Gives nothing if a module does not load, which the bundler reports by itself.
 */
export async function loadAppModules(context: Rollup.PluginContext): Promise<AppModule[] | undefined> {
  const seen = new Set<string>();
  const modules: AppModule[] = [];
  const visit = async (id: string, importer?: string): Promise<void> => {
    if (seen.has(id) || isVirtual(id) || id.startsWith(LIBRARY_FOLDER)) return;
    seen.add(id);
    if (await isExternal(context, id, importer)) return;
    const { code, isEntry, importedIds, dynamicallyImportedIds } = await context.load({
      id,
      resolveDependencies: true,
    });
    const imports = [...importedIds, ...dynamicallyImportedIds];
    modules.push({ id, code: code ?? '', imports, staticImports: importedIds, isEntry });
    await Promise.all(imports.map((next) => visit(next, id)));
  };
  try {
    // A plugin can add an entry at any time.
    for (let count = -1; count < seen.size;) {
      count = seen.size;
      await Promise.all([...context.getModuleIds()].map((id) => visit(id)));
    }
  } catch {
    return undefined;
  }
  return modules.sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** Rollup knows this of each module. Rolldown has to be asked. */
async function isExternal(context: Rollup.PluginContext, id: string, importer?: string): Promise<boolean> {
  const known = context.getModuleInfo(id)?.isExternal;
  if (known !== undefined || id.startsWith('\0')) return known ?? false;
  const resolved = await context.resolve(id, importer);
  return resolved ? Boolean(resolved.external) : !isAbsolute(id);
}

export const isDependency = ({ id }: AppModule): boolean => id.includes('/node_modules/');

/** A module's file, as a finding shows it. */
export const fileOf = (id: string, root: string): string =>
  relative(root, id.split('?')[0].replace('\0', ''));

/** What a module imports from the bundles, and what else it names. `root` is where its path is shown from. */
export function namesInModule(module: AppModule, bundles: readonly string[], root: string): AppNames {
  const { id, code } = module;
  const [path] = id.split('?');
  const file = fileOf(id, root);
  const imported = module.imports.flatMap((one) => refOf(one) ?? []);
  // Most of a build is dependencies, which are not worth parsing.
  const mayName = !isDependency(module) || bundles.some((bundle) => code.includes(basename(bundle)));
  if (!mayName && imported.length === 0) return { names: [], aliases: [] };

  const source = existsSync(path) ? readFileSync(path, 'utf8') : '';
  if (isData(path) && !id.includes('html-proxy')) return namesInText(withoutModules(source), file);
  const found = namesInCode(code, file);
  const written = found.names.filter(
    ({ text }) => !imported.includes(nameInBundle(text, id, bundles) ?? text),
  );
  // A transform moves lines, so each name is looked for in the file that the author wrote.
  const lines = source.split('\n');
  const lineWith = (text: string): number => lines.findIndex((line) => line.includes(text)) + 1;
  const names = [...imported.map((text) => ({ text, use: 'loaded' as const })), ...written].map((name) => ({
    ...name,
    file,
    line: lineWith(name.text) || lineWith(name.text.replace(/^.*[/!]/, '')) || 1,
  }));
  return { ...found, names };
}

/** A page's inline modules are modules of the build themselves. */
const withoutModules = (html: string): string =>
  html.replace(/<script[^>]*\btype=["']?module[^]*?<\/script>|<!--[^]*?-->/g, (text) =>
    text.replace(/./g, ''),
  );
