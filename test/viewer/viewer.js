import { startServe } from '../support/command.js';
import { Site } from '../support/site.js';
import { borrowPage } from '../support/tabs.js';

export const rgb = (color) => color.slice(0, 3);
export const unlit = (color) => ({ type: 'MeshBasicMaterial', color, toneMapped: false });
export const inBundle = (files, name = 'a.bundle') =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`${name}/${path}`, content]));

/** The viewer of `three-bundles serve`, over these files, with one of them selected. */
export async function openViewer(files, selected = '', { prepare, reducedMotion = 'reduce' } = {}) {
  const site = new Site(files);
  await prepare?.(site);
  const env = { THREE_BUNDLES_CACHE: site.path('.cache') };
  const [origin, page] = await Promise.all([startServe(site.root, [], { env }), borrowPage()]);
  await page.setViewportSize({ width: 1120, height: 560 });
  // With reduced motion a clip starts paused, which spares a software renderer its frames.
  await page.emulateMedia({ reducedMotion });
  await page.goto(`${origin}/__three-bundles/#/${selected}`);

  const shows = (name) =>
    page.waitForFunction(
      (start) =>
        document.title.startsWith(start) &&
        document.querySelector('#preview').ariaBusy === 'false' &&
        !document.querySelector('.pending'),
      name,
    );
  await shows(selected.split('/').pop());
  return Object.assign(page, {
    site,
    shows,
    async choose(name) {
      await page.getByRole('treeitem', { name }).click();
      await shows(name);
    },
    thumbnailsMade: () => page.locator('#files:not(.making-thumbnails)').waitFor(),
    /** The colour at the centre of a file's thumbnail. */
    thumbnail: (name) =>
      page
        .getByRole('treeitem', { name })
        .locator('canvas')
        .evaluate((canvas) => [...canvas.getContext('2d').getImageData(36, 36, 1, 1).data].slice(0, 3)),
    /** Colours on screen, at offsets from the canvas's centre in units of its height. */
    async colors(...points) {
      const bytes = (await page.locator('#canvas').screenshot()).toString('base64');
      return page.evaluate(
        async ([base64, offsets]) => {
          const image = await createImageBitmap(
            await (await fetch(`data:image/png;base64,${base64}`)).blob(),
          );
          const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
          context.drawImage(image, 0, 0);
          return offsets.map(([x, y]) =>
            [
              ...context.getImageData(image.width / 2 + x * image.height, (0.5 + y) * image.height, 1, 1)
                .data,
            ].slice(0, 3),
          );
        },
        [bytes, points],
      );
    },
    figure: (caption) => page.locator(`#figures dt:text-is("${caption}") + dd`).textContent(),
  });
}
