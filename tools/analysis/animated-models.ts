import { ignore } from '../../lib/base/error.js';
import { restPoses } from '../../lib/kinds/model/plugins.js';
import { placeIn } from '../../lib/locate/place.js';
import { extensionOf } from '../../lib/names/paths.js';
import { DiskLibrary } from './disk-library.js';

/** These formats have no skins or clips, and so need not be read. */
const STILL = ['obj', 'ply', 'prwm', 'stl'];

/** The paths of the meshes in a bundle's folder that `bundle!` gives as objects too. One that fails to load is left out. */
export async function animatedModels(folder: string): Promise<Set<string>> {
  const library = new DiskLibrary([folder], { onWarning: ignore });
  const { loader } = library;
  const root = loader.graph.root();
  const paths = new Set<string>();
  try {
    const bundle = await library.open(root, folder);
    for (const { kind, path } of bundle.index.resources) {
      if (kind !== 'mesh' || STILL.includes(extensionOf(path))) continue;
      const holder = root.child();
      const mesh = await loader
        .resource(holder, placeIn(bundle, path), { role: kind, ref: `mesh!./${path}` })
        .catch(ignore);
      if (restPoses.has(mesh as object)) paths.add(path);
      root.release(holder);
    }
  } finally {
    root.close();
  }
  return paths;
}
