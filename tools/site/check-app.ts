import type { Finding } from '../analysis/report.js';
import type { BundleFolder } from '../bundle/folder.js';
import type { Access } from '../bundle/listing.js';
import { AppFolder } from './app-folder.js';
import { FileSelection } from './file-selection.js';
import { missingLooseFiles } from './loose-names.js';

/** Follows the names in an app's code. `named` are the files that they lead to, as findings name them. */
export async function checkApp(
  folder: string,
  bundles: readonly BundleFolder[],
  access: Access,
  external?: readonly string[],
): Promise<{ findings: Finding[]; named: string[] }> {
  const app = new AppFolder(folder, access);
  const names = [...(await app.names()).values()].flat();
  const isAmbiguous = new Set(bundles.map(({ name }) => name)).size < bundles.length;
  if (isAmbiguous || names.every(({ references, opened }) => references.length + opened.length === 0))
    return { findings: [], named: [] };
  const selection = await FileSelection.of(bundles, names, external);
  return {
    findings: [...selection.findings, ...missingLooseFiles(app, names)],
    named: selection.bundles.flatMap(({ folder: { name }, kept }) =>
      [...kept].map((path) => `${name}/${path}`),
    ),
  };
}
