import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { cachedFiles, projectFile } from '../kits/disk-cache.js';

/** What else a peer's pictures depend on. */
const RECIPE = ['test/bench/page/studio.js', 'test/bench/page/loaders.js', 'node_modules/three/package.json'];

/** `{ poses, gpuBytes, pictures }`, where each picture has a `name`, `isClose` and a `png`. */
async function photograph(bench, route, shoot) {
  // A first picture shows what had arrived by then, so it depends on the link.
  const take = () => bench.photograph(route, route.input.previews ? '20mbit' : 'loopback', shoot);
  if (!route.isPeer) return take();
  const recipe = [...RECIPE.map(projectFile), bench.browser.version(), JSON.stringify(shoot)];
  const files = await cachedFiles(
    recipe,
    route.files,
    async () => new Map([['shoot.json', JSON.stringify(await take())]]),
  );
  return JSON.parse(files.get('shoot.json'));
}

const imageOf = ({ png }) => sharp(Buffer.from(png, 'base64')).removeAlpha();

export async function meanSquaredError(pair) {
  const [a, b] = await Promise.all(pair.map((picture) => imageOf(picture).raw().toBuffer()));
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += (a[at] - b[at]) ** 2;
  return sum / a.length;
}

/** Of several views together, in decibels. Equal pictures give infinity. */
export const psnr = (views) =>
  10 * Math.log10(255 ** 2 / (views.reduce((sum, { error }) => sum + error, 0) / views.length));

export async function writeSideBySide(folder, pair) {
  mkdirSync(folder, { recursive: true });
  const images = pair.map(({ png }) => Buffer.from(png, 'base64'));
  await sharp(images, { join: { across: 2 } }).toFile(join(folder, `${pair[0].name}.png`));
}

/**
 * Draws the source and each route from the same cameras, and gives `{ [id]: { psnr, closePsnr, gpuBytes } }`.
 * With a `folder`, it also writes each view, with the source on the left.
 */
export async function comparePictures(bench, source, routes, { folder, failures }) {
  console.error('  pictures');
  await bench.serve(source);
  const { isObj } = source;
  const { poses, gpuBytes, pictures: originals } = await photograph(bench, source, { isObj });
  const results = { [source.id]: { gpuBytes } };
  for (const route of routes.filter(({ id }) => id !== source.id)) {
    try {
      const { gpuBytes, pictures } = await photograph(bench, route, { isObj, poses });
      const views = [];
      for (const [at, original] of originals.entries()) {
        const pair = [original, pictures[at]];
        views.push({ isClose: original.isClose, error: await meanSquaredError(pair) });
        if (folder) await writeSideBySide(join(folder, route.id), pair);
      }
      results[route.id] = {
        psnr: psnr(views),
        closePsnr: psnr(views.filter(({ isClose }) => isClose)),
        gpuBytes,
      };
    } catch (error) {
      failures[`${route.id}, pictures`] = error.message;
    }
  }
  return results;
}
