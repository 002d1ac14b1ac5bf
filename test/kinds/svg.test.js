import { expect } from 'chai';
import { openBundle, openLoose } from '../support/loading.js';
import { DRAWN_QUADRANTS, FORMS, expectColors } from '../support/site.js';

const svg = (attributes, content = '') =>
  `<svg xmlns="http://www.w3.org/2000/svg" ${attributes}>${content}</svg>`;
const squares = DRAWN_QUADRANTS.slice(0, 3).map(
  (color, at) =>
    `<rect x="${8 * (at % 2)}" y="${8 * (at >> 1)}" width="8" height="8" fill="rgb(${color.slice(0, 3)})"/>`,
);
const OPTIMIZED = { title: 'from an optimised pack', options: { packed: true }, pack: ['--optimize'] };

describe('SVG', () => {
  for (const form of [FORMS[0], OPTIMIZED]) {
    it(`is drawn upright with its alpha, by name only, ${form.title}`, async () => {
      const page = await openBundle({ 'texture/a.svg': svg('viewBox="0 0 16 16"', squares.join('')) }, form);
      expectColors(await page.draw('texture!a.svg'), DRAWN_QUADRANTS);
      const listed = await page.evaluate(async () =>
        Object.keys((await lib.load('bundle!a.bundle')).RESOURCES.texture ?? {}),
      );
      expect(listed).to.deep.equal([]);
    });
  }

  it('has the size that it states, up to the limit', async () => {
    const sizes = [
      ['width="1in" height="36pt"', [96, 48]],
      ['height="10" viewBox="0,0,4,2"', [20, 10]],
      ['width="100%" viewBox="0 0 7 5"', [7, 5]],
      ['', [300, 150]],
    ];
    const files = Object.fromEntries(sizes.map(([attributes], at) => [`${at}.svg`, svg(attributes)]));
    const page = await openLoose({ ...files, 'huge.svg': svg('width="1e6" height="1"') });
    for (const [at, [, size]] of sizes.entries()) {
      const measure = (ref) => lib.load(ref).then(({ image }) => [image.width, image.height]);
      expect(await page.evaluate(measure, `texture!a.bundle/${at}.svg`)).to.deep.equal(size);
    }
    await page.expectFailure('texture!huge.svg', 'LIMIT', /imageSize/);
  });

  it('warns of text that is not UTF-8', async () => {
    const page = await openLoose({ 'a.svg': Buffer.from(svg('', '<text>décor</text>'), 'latin1') });
    await page.draw('texture!a.svg');
    expect(await page.warningCodes()).to.deep.equal(['TEXT_ENCODING']);
  });

  it('runs and fetches nothing, and names the image that it lacks', async () => {
    const content = `<script>fetch('/bundles/ran')</script><image href="/bundles/photo.png" width="9" height="9"/>`;
    const page = await openLoose({ 'a.svg': svg('', content) });
    await page.draw('texture!a.svg');
    expect(page.site.server.requested().join()).not.to.match(/ran|photo/);
    expect(await page.evaluate(() => warnings.map(({ message }) => message).join())).to.include('photo.png');
  });
});
