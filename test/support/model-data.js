// What the parsers' tests need to see of plain model data.
import { expect } from 'chai';
import { BundleError } from '../../lib/base/error.js';

/** An attribute of a model's first geometry, to four decimals. */
export function valuesOf(model, name) {
  const found = model.geometries[0].attributes.find((attribute) => attribute.name === name);
  return found && Array.from(found.array, (value) => Math.round(value * 1e4) / 1e4 + 0);
}

/** The area of each triangle as seen from +z, which is negative for one that faces away. */
export function facingAreas({ geometries: [{ attributes, index }] }) {
  const { array } = attributes.find(({ name }) => name === 'position');
  return Array.from({ length: (index?.length ?? array.length / 3) / 3 }, (_, face) => {
    const [a, b, c] = [0, 1, 2].map((corner) => 3 * (index?.[face * 3 + corner] ?? face * 3 + corner));
    return (
      ((array[b] - array[a]) * (array[c + 1] - array[a + 1]) -
        (array[b + 1] - array[a + 1]) * (array[c] - array[a])) /
      2
    );
  });
}

/** Asserts that triangles cover an area once, all facing +z. */
export function expectFilled(model, area) {
  const areas = facingAreas(model);
  expect(Math.min(...areas)).to.be.at.least(0);
  expect(areas.reduce((sum, one) => sum + one)).to.be.closeTo(area, 1e-5);
}

export function expectFault(parse, message, code = 'BAD_FILE') {
  expect(parse).to.throw(BundleError, message).with.property('code', code);
}

/** sRGB's 128 / 255, and its 0.5, as linear values. */
export const LINEAR_128 = 0.2159;
export const LINEAR_HALF = 0.214;

export async function expectRejection(promise, message, code = 'BAD_FILE') {
  const error = await promise.then(
    () => 'no error',
    (thrown) => thrown,
  );
  expectFault(
    () => {
      throw error;
    },
    message,
    code,
  );
}
