import type { LibraryCore } from '../lib/library.js';
import { isRelative, joinPath, folderOf } from '../lib/names/paths.js';
import { normalizeName } from '../lib/names/reference.js';
import {
  exemptFromTimeout,
  forget,
  type Context,
  type OnLoad,
  type Plugin,
  type Registered,
} from './context.js';

/** Hands the ids of one kind to the library. `prefix` is the plugin's module id, which differs under `map`. */
export function createPlugin(core: LibraryCore, context: Context, kind: string, prefix = kind): Plugin {
  return {
    normalize: (name, resolve) => normalizeName(kind, name, resolve),
    load(name, _require, onLoad) {
      const id = `${prefix}!${name}`;
      const standIns = prefix === kind ? [] : standInsFor(context, id);
      const waiting = [...standIns, context.registry[id] ?? []].flat();
      const endExemption = exemptFromTimeout(waiting);
      // Outside the promise, what the app's callbacks throw is an ordinary uncaught error.
      const settle = (call: (onLoad: OnLoad) => void): void =>
        queueMicrotask(() => {
          endExemption();
          call(onLoad);
        });
      core
        .load(`${kind}!${asWritten(kind, standIns[0]) ?? name}`, 'module', {}, () => forget(context, id))
        .then(
          (value) => settle(() => onLoad(value)),
          (error: unknown) =>
            settle(() => {
              try {
                onLoad.error(error);
              } finally {
                for (const failed of [id, ...standIns.map(({ map }) => map.id)]) forget(context, failed);
              }
            }),
        );
    },
  };
}

/** An id that is asked for before its plugin has loaded waits under a stand-in id. */
function standInsFor({ registry }: Context, id: string): Registered[] {
  return Object.values(registry).filter(
    (module): module is Registered =>
      module?.map.unnormalized === true && module.depMaps.some((map) => map.id === id),
  );
}

/** RequireJS resolves a stand-in's `./` by itself, which loses what that means for a bundle. */
function asWritten(kind: string, standIn?: Registered): string | undefined {
  const name = standIn?.map.originalName.replace(/^.*?!/, '');
  if (name === undefined || !isRelative(name)) return undefined;
  return normalizeName(kind, name, (id) => joinPath(folderOf(standIn?.map.parentMap?.name ?? ''), id));
}
