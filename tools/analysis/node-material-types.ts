import { ignore } from '../../lib/base/error.js';
import type { BundledNodeMaterial } from '../../lib/kinds/material/node-material.js';
import { kindOf } from '../../lib/kinds/file-kinds.js';
import { placeIn } from '../../lib/locate/place.js';
import type { FreshIndex } from '../disk/indexer.js';
import { literal } from '../system/text.js';
import { DiskLibrary } from './disk-library.js';

const CLASSES = ['CubeTexture', 'Texture', 'Color', 'Vector2', 'Vector3', 'Vector4', 'Matrix3', 'Matrix4'];

/** The TypeScript type of each node material in a bundle's folder, by its path. One that fails to load is left out. */
export async function nodeMaterialTypes(folder: string, index: FreshIndex): Promise<Map<string, string>> {
  const types = new Map<string, string>();
  const paths = index.paths.filter(
    (path) => kindOf(path) === 'material' && index.mentions.get(path)?.modules?.includes('three/webgpu'),
  );
  if (paths.length === 0) return types;
  const library = new DiskLibrary([folder], { onWarning: ignore });
  const root = library.loader.graph.root();
  try {
    const bundle = await library.open(root, folder);
    for (const path of paths) {
      const material = await library.loader
        .resource(root, placeIn(bundle, path), { role: 'material', ref: `material!./${path}` })
        .catch(ignore);
      if (material) types.set(path, typeOf(material as BundledNodeMaterial));
    }
  } finally {
    root.close();
  }
  return types;
}

function typeOf({ type, uniforms }: BundledNodeMaterial): string {
  const members = Object.entries(uniforms).map(([name, { value }]) => {
    const known = CLASSES.find((one) => Object(value)[`is${one}`]);
    return `${literal(name)}: { value: ${known ? `import("three").${known}` : typeof value} };`;
  });
  return `import("three/webgpu").${type} & { uniforms: { ${members.join(' ')} } }`;
}
