import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, Site } from '../support/site.js';

/** Each page, with the bundles that it loads. */
export const EXAMPLES = {
  hello: ['hello.bundle'],
  space: ['ships.bundle', 'space.bundle'],
  terrain: ['terrain.bundle'],
  dissolve: ['dissolve.bundle'],
  embers: ['embers.bundle'],
};

export const BUNDLES = readdirSync(join(ROOT, 'bundles')).filter((name) => name.endsWith('.bundle'));

export const WIDTH = 320;
export const HEIGHT = 160;

/** A temporary copy of the pages and of some bundles. */
export function exampleSite(bundles) {
  const site = new Site().copy(join(ROOT, 'examples'), 'examples');
  for (const bundle of bundles) site.copy(join(ROOT, 'bundles', bundle), `bundles/${bundle}`);
  return site;
}

/** Opens a path under examples/ in a new page. */
export async function visit(site, path) {
  const page = watch(await site.blank());
  return goTo(page, `${site.server.origin}/examples/${path}`);
}

/** `page.complaints` then has the console's warnings and errors. */
export function watch(page) {
  page.complaints = [];
  page.on('console', (message) => {
    // Chromium remarks on every read of pixels.
    if (/warning|error/.test(message.type()) && !message.text().includes('GPU stall due to ReadPixels'))
      page.complaints.push(message.text());
  });
  return page;
}

/** Opens an example in a small window, and waits until it has drawn or failed. */
export async function goTo(page, url) {
  await page.setViewportSize({ width: WIDTH, height: HEIGHT });
  await page.goto(url);
  await page.waitForSelector('body[data-ready], [role=alert]', { state: 'attached' });
  return page;
}

/**
 * Opens an example at one moment, and hands its page to `inspect`. It must load in silence,
 * with one request for each file. The page has the global `app`, which is what `shared/stage.js` returns.
 */
export async function withExample(name, time, inspect) {
  const site = exampleSite(EXAMPLES[name]);
  const page = await visit(site, `${name}/index.html?time=${time}`);
  expect(await page.locator('[role=alert]').allTextContents()).to.deep.equal([]);
  await page.evaluate(() => void (window.app = requirejs('app')));

  await inspect(page);

  expect(page.complaints).to.deep.equal([]);
  const requested = site.server.requested();
  expect(requested).to.have.members([...new Set(requested)]);
}

/** Advances by `dt` seconds and draws. Gives each pixel's colour, in rows from the bottom left. */
export async function draw(page, dt = 0) {
  const text = await page.evaluate((seconds) => {
    window.app.step(seconds);
    const gl = window.app.renderer.getContext();
    const bytes = new Uint8Array(4 * gl.canvas.width * gl.canvas.height);
    gl.readPixels(0, 0, gl.canvas.width, gl.canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    return bytes.join();
  }, dt);
  const bytes = text.split(',').map(Number);
  return Array.from({ length: bytes.length / 4 }, (_, at) => bytes.slice(4 * at, 4 * at + 3));
}

/** Draws with one flag of a named object, such as `visible`, switched off for that frame. */
export async function drawWithout(page, name, flag) {
  const set = (value) =>
    page.evaluate(
      (change) => void (window.app.scene.getObjectByName(change.name)[change.flag] = change.value),
      { name, flag, value },
    );
  await set(false);
  const pixels = await draw(page);
  await set(true);
  return pixels;
}

export const brightness = ([red, green, blue]) => (red + green + blue) / 3;

/** The pixels of `frame` that are clearly unlike those of `other`. */
export const differing = (frame, other) =>
  frame.filter((pixel, at) => pixel.some((value, channel) => Math.abs(value - other[at][channel]) > 16));

/** The pixels of `frame` that are at least a quarter darker than those of `other`. */
export const darker = (frame, other) =>
  frame.filter((pixel, at) => brightness(pixel) < 0.75 * brightness(other[at]));

export const average = (pixels) =>
  [0, 1, 2].map((channel) => pixels.reduce((sum, pixel) => sum + pixel[channel], 0) / pixels.length);
