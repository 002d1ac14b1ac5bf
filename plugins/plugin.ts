import type { LibraryCore } from '../lib/library.js';
import { normalizeName } from '../lib/names/reference.js';
import { exemptFromTimeout, forget, type Context, type OnLoad, type Plugin } from './context.js';

/** Hands the ids of one kind to the library. `prefix` is the plugin's module id, which differs under `map`. */
export function createPlugin(core: LibraryCore, context: Context, kind: string, prefix = kind): Plugin {
  return {
    normalize: (name, resolve) =>
      normalizeName(kind, name, resolve, (segment) => core.loader.addresses.isName(segment)),
    load(name, _require, onLoad, _config, { standIns = [], written = name } = {}) {
      const id = `${prefix}!${name}`;
      const waiting = [...standIns, context.registry[id] ?? []].flat();
      const endExemption = exemptFromTimeout(waiting);
      // Outside the promise, what the app's callbacks throw is an ordinary uncaught error.
      const settle = (call: (onLoad: OnLoad) => void): void =>
        queueMicrotask(() => {
          endExemption();
          call(onLoad);
        });
      core
        .load(`${kind}!${written}`, { referrer: 'module' }, () => forget(context, id))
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
