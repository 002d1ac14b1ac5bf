import { isAbsolute } from 'node:path';
import type { Rollup } from 'vite';
import { LIBRARY_FOLDER, isVirtual } from './module-ids.js';

export interface AppModule {
  id: string;
  /** After every plugin's transform, and so plain JavaScript. */
  code: string;
  imports: readonly string[];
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
    const { code, importedIds, dynamicallyImportedIds } = await context.load({
      id,
      resolveDependencies: true,
    });
    const imports = [...importedIds, ...dynamicallyImportedIds];
    modules.push({ id, code: code ?? '', imports });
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
