import { expect } from 'chai';
import { Site } from './site.js';

/** A page that has `files` as `a.bundle`, in one of `FORMS`, and the methods below. */
export async function openBundle(files, form = {}) {
  const site = await new Site().bundle('a.bundle', files, form);
  return withLoading(await site.open(form.options), site);
}

/** A page that has `files` in `a.bundle` without the tools having seen them, for files that they would refuse. */
export async function openLoose(files, options) {
  const index = { format: 1, files: Object.fromEntries(Object.keys(files).map((path) => [path, {}])) };
  const site = new Site().write(
    { ...files, 'index.js': `define([], ${JSON.stringify(index)});` },
    'bundles/a.bundle',
  );
  return withLoading(await site.open(options), site);
}

export function withLoading(page, site) {
  /** Loads `kind!name` from the bundle, and gives what `look` makes of it in the page. */
  const inspect = async (ref, look) => {
    const value = await page.evaluateHandle((full) => lib.load(full), ref.replace('!', '!a.bundle/'));
    return value.evaluate(look);
  };
  const failure = (ref) =>
    page.evaluate((full) => probe.failure(lib.load(full)), ref.replace('!', '!a.bundle/'));
  return Object.assign(page, {
    site,
    inspect,
    measure: (ref) =>
      inspect(ref, (value) => probe.measure(value.isObject3D ? value : new THREE.Mesh(value))),
    draw: (ref) => inspect(ref, (value) => (value.isTexture ? probe.drawTexture(value) : probe.draw(value))),
    warnings: () => page.evaluate(() => warnings),
    warningCodes: () => page.evaluate(() => warnings.map(({ code }) => code)),
    async expectFailure(ref, code, message) {
      const error = await failure(ref);
      expect(error, `${ref}: ${error.message}`).to.include({ ours: true, code });
      expect(error.message).to.match(message);
    },
  });
}

/** Asserts that numbers are the expected ones, to three decimals. */
export const expectNear = (values, expected, message) =>
  expect(
    values.map((value) => Math.round(value * 1000) / 1000 + 0),
    message,
  ).to.deep.equal(expected);

export const expectShape = ({ area, min, max }, expected, message) =>
  expectNear([area, ...min, ...max], [expected.area, ...expected.min, ...expected.max], message);

export const SQUARE_SHAPE = { area: 4, min: [-1, -1, 0], max: [1, 1, 0] };

/** What `probe.draw` gives for one colour all over. */
export const allOver = (color) => Array(4).fill(color.slice(0, 3));
