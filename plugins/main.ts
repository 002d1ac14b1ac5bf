import amdModule from 'module';
import { BundleError } from '../lib/base/error.js';
import { applyShadowMaterials } from '../lib/kinds/object/shadows.js';
import { LibraryCore } from '../lib/library.js';
import { PLUGIN_NAMES } from '../lib/names/reference.js';
import { activator } from './activate.js';
import { guardChunks } from './chunks.js';
import { contextOf } from './context.js';
import { requireJsHost } from './host.js';
import { createPlugin } from './plugin.js';

const module = amdModule as unknown as { id: string };
const context = contextOf(module);
const core: LibraryCore = new LibraryCore(requireJsHost(context, (kind) => activate([kind])));

const [packageName] = module.id.split('/');
const activate = activator(context, packageName, (kind, id) => createPlugin(core, context, kind, id));

guardChunks(context, packageName);
activate(PLUGIN_NAMES);

export default Object.assign(core.api, {
  BundleError,
  applyShadowMaterials,
  [Symbol.for('three-bundles.plugin')]: { context, pluginFor: createPlugin.bind(null, core, context) },
});
