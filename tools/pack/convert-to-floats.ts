import { MathUtils } from 'three';
import type { Stage } from './draft.js';

/** A quantised glTF has integers where every other model has floats. They would hinder rounding, and surprise code. */
export const convertToFloats: Stage = ({ models }, { settingsFor }) => {
  const optimized = [...models].filter(([path]) => settingsFor(path).optimize !== false);
  for (const geometry of optimized.flatMap(([, { geometries }]) => geometries)) {
    const shaping = geometry.attributes.filter(({ name }) => /^(position|normal|tangent|uv\d?)$/.test(name));
    for (const attribute of [...shaping, ...Object.values(geometry.morphs ?? {}).flat()]) {
      const { array, normalized } = attribute;
      if (array instanceof Float32Array) continue;
      attribute.array = Float32Array.from(array, (value) =>
        normalized ? MathUtils.denormalize(value, array) : value,
      );
      attribute.normalized = false;
    }
  }
};
