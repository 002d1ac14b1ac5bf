import type { Object3D } from 'three';
import { BundleError } from '../../base/error.js';

type Select = (root: Object3D, name?: string | null) => void;

let select: Select | undefined;

/** Called by the code for variants as it loads. Until then, no model has any. */
export function provideVariants(selectInMeshes: Select): void {
  select = selectInMeshes;
}

export const selectVariant: Select = (root, name) => {
  if (select) select(root, name);
  else if (name)
    throw new BundleError(
      'NOT_FOUND',
      'is no variant of this object. object! keeps them, and mesh! does not.',
      { ref: name },
    );
};
