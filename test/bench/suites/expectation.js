import { readGltf, surveyGltf } from '../kits/glb.js';

/** Rounding collapses slivers, which gltfpack then drops. This share of the triangles must remain. */
const KEPT_AFTER_ROUNDING = 0.98;

const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);

/** What a load must find. It may drop the degenerate and repeated triangles that gltfpack drops. */
export function expectation(models, gltfOf, excused = () => false) {
  const cleaned = models
    .filter((model) => !excused(model))
    .map(({ path }) => surveyGltf(readGltf(gltfOf(path)).json));
  return {
    models: models.length,
    triangles: [sum(cleaned, 'triangles'), sum(models, 'triangles')],
    textured: sum(cleaned, 'textured'),
  };
}

export function rounded({ triangles: [least, most], ...expected }) {
  return { ...expected, triangles: [Math.floor(least * KEPT_AFTER_ROUNDING), most] };
}
