import { badFile } from '../../base/error.js';
import { folderOf, isRelative, joinPath } from '../../names/paths.js';
import { readDefinition, runDefinition, type Environment, type Module } from './definition.js';
import type { DefineCall } from './evaluate.js';

interface Started {
  module: Module;
  needs: Set<string>;
  exported?: Promise<unknown>;
}

/**
 * Runs the calls to `define` that one file has made. With several named ones, as an optimiser writes them, the file
 * exports the module of its own name or else the last, and the others are there for that one to depend on.
 */
export function runFile(
  calls: readonly DefineCall[],
  module: Module,
  environment: Environment & { moduleFor(id: string): Module },
): Promise<unknown> {
  const anonymous = calls.filter(([name]) => typeof name !== 'string');
  if (anonymous.length > 1)
    throw badFile('calls define() more than once with no name. Give each module a file of its own.');
  const named = new Map(
    calls.flatMap(([name, ...args]) => (typeof name === 'string' ? [[name, args] as const] : [])),
  );
  const names = [...named.keys()];
  const ownName =
    anonymous.length > 0
      ? module.id
      : (names.find((name) => `/${module.id}`.endsWith(`/${name}`)) ?? names.at(-1) ?? '');
  const started = new Map<string, Started>();

  const waitsFor = (name: string, other: string): boolean =>
    name === other || [...(started.get(name)?.needs ?? [])].some((next) => waitsFor(next, other));

  const run = (name: string, args: DefineCall, own: Module): Promise<unknown> => {
    const state: Started = { module: own, needs: new Set() };
    started.set(name, state);
    const resolve = async (id: string): Promise<unknown> => {
      const wanted = isRelative(id) ? joinPath(folderOf(name), id) : id;
      const [definition, known] = [named.get(wanted), started.get(wanted)];
      if (!definition) return environment.resolve(id);
      // As in RequireJS, the later module of a circle gets what the earlier has so far.
      if (waitsFor(wanted, name)) return known?.module.exports;
      state.needs.add(wanted);
      return known?.exported ?? run(wanted, definition, environment.moduleFor(wanted));
    };
    return (state.exported = runDefinition(readDefinition(args), own, { ...environment, resolve }));
  };
  return run(ownName, anonymous[0] ?? named.get(ownName) ?? [], module);
}
