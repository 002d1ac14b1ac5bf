import { isObject } from '../../lib/formats/json.js';
import type { ModelData } from '../../lib/formats/model-data.js';
import { parseReference } from '../../lib/names/reference.js';
import { withNeeds } from '../disk/bundle-names.js';
import type { Draft } from './draft.js';
import { jsonAt, materialsAt } from './material-files.js';
import { blends } from './slot-uses.js';

const hasBlending = (value: unknown): boolean =>
  typeof value === 'object' &&
  value !== null &&
  ((isObject(value) && blends(value)) || Object.values(value).some(hasBlending));

/** Gives a test of whether a model's geometry is triangles whose order cannot show, as it does under blending. */
export async function freeTriangles(draft: Draft): Promise<(path: string) => boolean[]> {
  const { refs, models } = draft;
  const blending = new Set<string>();
  for (const path of refs.keys()) {
    const inLibrary = [...materialsAt(draft, path).values()].some(({ values }) => blends(values));
    if (inLibrary || (!models.has(path) && hasBlending(await jsonAt(draft, path)))) blending.add(path);
  }
  // A material of another bundle may blend, for all we know.
  const mayBlend = (ref: string): boolean =>
    blending.has(ref) || (!refs.has(ref) && parseReference(ref)?.kind === 'material');
  const blended = new Set<string>();
  for (const [path, named] of refs) {
    // A file that names a blending material may give it to any model that it names.
    if (blending.has(path) || named.some(mayBlend)) for (const one of [path, ...named]) blended.add(one);
  }
  const ordered = withNeeds(blended, (path) => (models.has(path) ? [] : refs.get(path)));

  return (path) => {
    const { nodes, geometries, materials } = models.get(path) as ModelData;
    const isDrawn = geometries.map(() => false);
    const isOrdered = geometries.map(() => ordered.has(path));
    for (const { type, geometry, materials: own = [], variants = [] } of nodes) {
      if (geometry === undefined) continue;
      const used = [...own, ...variants.map(([, material]) => material)].map((at) => materials[at]);
      isDrawn[geometry] = true;
      isOrdered[geometry] ||=
        !type.endsWith('Mesh') || used.some((one) => typeof one === 'object' && blends(one.values));
    }
    return isDrawn.map((drawn, at) => drawn && !isOrdered[at]);
  };
}
