import amdModule from 'module';
import { BundleError } from '../lib/base/error.js';
import { applyShadowMaterials } from '../lib/kinds/object/shadows.js';
import { onChunkFailure } from '../lib/base/lazy.js';
import { LibraryCore } from '../lib/library.js';
import { PLUGIN_NAMES } from '../lib/names/kinds.js';
import { contextOf, forgetFailures, type Plugin } from './context.js';
import { requireJsHost } from './host.js';
import { createPlugin } from './plugin.js';

const module = amdModule as unknown as { id: string };
const context = contextOf(module);
const core: LibraryCore = new LibraryCore(requireJsHost(context, (kind) => activate([kind])));

/** Until a plugin has been instantiated, RequireJS does not ask it to normalise names. So each is, at once. */
function activate(kinds: readonly string[]): void {
  const { define } = globalThis as unknown as {
    define: (id: string, dependencies: [], plugin: () => Plugin) => void;
  };
  for (const kind of kinds) define(kind, [], () => createPlugin(core, context, kind));
  context.makeRequire(null, { skipMap: true })([...kinds]);
}

activate(PLUGIN_NAMES);

onChunkFailure(() => forgetFailures(context, `${module.id.split('/')[0]}/`));

export default Object.assign(core.api, {
  BundleError,
  applyShadowMaterials,
  [Symbol.for('three-bundles.plugin')]: { context, pluginFor: createPlugin.bind(null, core, context) },
});
