import { badFile, messageOf } from '../../base/error.js';
import { withoutComments, type DefineCall } from './evaluate.js';

/** What a module's call to `define` says. */
export interface Definition {
  dependencies: readonly string[];
  factory: unknown;
}

export interface Module {
  id: string;
  uri: string;
  exports: unknown;
  config(): object;
}

const COMMONJS = ['require', 'exports', 'module'];

export interface Environment {
  resolve(id: string): Promise<unknown>;
  toUrl(path: string): string;
}

/** `args` are those of `define`, without a name. */
export function readDefinition(args: DefineCall): Definition {
  const factory = args[args.length - 1];
  if (args.length > 1 && Array.isArray(args[0])) return { dependencies: args[0].map(String), factory };
  if (typeof factory !== 'function' || factory.length === 0) return { dependencies: [], factory };
  const required = withoutComments(String(factory)).matchAll(
    /(?:^|[^.\w])require\s*\(\s*(["'])(.+?)\1\s*\)/g,
  );
  return { dependencies: [...COMMONJS, ...Array.from(required, (match) => match[2])], factory };
}

/** Loads a module's dependencies through `resolve`, runs its factory, and gives what it exports. */
export async function runDefinition(
  { dependencies, factory }: Definition,
  module: Module,
  environment: Environment,
): Promise<unknown> {
  const loaded = new Map<string, unknown>();
  const load = async (id: string): Promise<void> => {
    if (!loaded.has(id)) loaded.set(id, await environment.resolve(id));
  };
  const require = (
    ids: string | string[],
    callback?: (...values: unknown[]) => void,
    errback?: (error: unknown) => void,
  ): unknown => {
    if (typeof ids !== 'string') {
      return void Promise.all(ids.map(load)).then(
        () => callback?.(...ids.map((id) => loaded.get(id))),
        errback,
      );
    }
    if (!loaded.has(ids))
      throw new Error(`"${ids}" has not been loaded: list it among the module's dependencies`);
    return loaded.get(ids);
  };
  loaded.set('require', Object.assign(require, { toUrl: environment.toUrl }));
  loaded.set('exports', module.exports).set('module', module);
  await Promise.all(dependencies.map(load));
  if (typeof factory !== 'function') return factory;
  try {
    const returned: unknown = factory.apply(
      module.exports,
      dependencies.map((id) => loaded.get(id)),
    );
    const usesExports = dependencies.includes('exports') || dependencies.includes('module');
    return returned === undefined && usesExports ? module.exports : returned;
  } catch (cause) {
    throw badFile(`threw an error as it ran: ${messageOf(cause)}`, { cause });
  }
}
