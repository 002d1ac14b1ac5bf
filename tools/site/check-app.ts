import type { Finding } from '../analysis/report.js';
import { sharedName } from '../bundle/find-bundles.js';
import type { BundleFolder } from '../bundle/folder.js';
import type { Access } from '../bundle/listing.js';
import { AppFolder } from './app-folder.js';
import { FileSelection } from '../build/selection.js';
import { missingLooseFiles } from './loose-names.js';
import { strayNames } from './stray-names.js';

export interface AppCheck {
  findings: Finding[];
  /** The files that the app's names lead to, as findings name them. */
  named: Set<string>;
  /** Those of them that the library's own readers read. */
  loaded: Set<string>;
}

/** Follows the names in an app's code. */
export async function checkApp(
  folder: string,
  bundles: readonly BundleFolder[],
  access: Access,
  external?: readonly string[],
): Promise<AppCheck> {
  const app = new AppFolder(folder, access);
  const names = [...(await app.names()).values()].flat();
  const isAmbiguous = sharedName(bundles) !== undefined;
  if (isAmbiguous || names.every(({ references, opened }) => references.length + opened.length === 0))
    return { findings: [], named: new Set(), loaded: new Set() };
  const selection = await FileSelection.of(bundles, names, external);
  return {
    findings: [
      ...selection.findings,
      ...missingLooseFiles(app, names),
      ...strayNames(names, selection.bundles, app.paths, 'warning'),
    ],
    named: selection.named,
    loaded: selection.readByLibrary,
  };
}
