import { addChainLink } from '../../lib/base/error.js';
import type { Place } from '../../lib/locate/place.js';
import { bundleName, looksLikeBundle, parseReference } from '../../lib/names/reference.js';
import type { Analysis } from './analysis.js';
import type { Subject } from './checked-files.js';

/** The file in which a reference is written. */
type ReferringFile = Subject & { place: Place };

/** Finds where a reference leads, without loading that. */
export async function checkReference(analysis: Analysis, ref: string, from: ReferringFile): Promise<void> {
  const { library, root, findings } = analysis;
  const { loader } = library;
  // The app may register other kinds, and RequireJS has other plugins.
  if (!loader.registry.knows(ref)) return;
  checkLoadOrder(analysis, ref, from);
  try {
    await loader.locate(root, ref, from.place);
  } catch (error) {
    findings.addError(addChainLink(error, ref), from);
  }
}

/** Likewise, for a module's id. */
export async function checkModuleId(analysis: Analysis, id: string, from: ReferringFile): Promise<void> {
  const { library, root, findings, recorder } = analysis;
  try {
    recorder.noteLink(from.place, await library.loader.locator.locateModule(root, id, from.place));
  } catch (error) {
    findings.addError(addChainLink(error, id), from);
  }
}

/** Here every bundle is known by its name. A page knows a plain name only once that bundle has been opened. */
function checkLoadOrder({ library, findings }: Analysis, ref: string, from: ReferringFile): void {
  const { kind, path = '' } = parseReference(ref) ?? {};
  const [name] = path.split('/');
  if (kind === 'bundle' || looksLikeBundle(name) || !library.knowsBundle(name)) return;
  if (from.place.bundle?.index.bundles.some((listed) => bundleName(listed) === name)) return;
  const problem = `${ref} depends on load order: it works only once bundle! has opened ${name}.`;
  const remedy = `Add "${name}" to the index's "bundle" list, or end the folder's name in .bundle.`;
  findings.add('warning', 'LOAD_ORDER', from, `${problem} ${remedy}`, ref);
}
