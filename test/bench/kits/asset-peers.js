import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { writeFiles } from './bundle.js';
import { cachedFiles, projectFile } from './disk-cache.js';
import { gltfpack } from './peers.js';

export const TRANSFORM = fileURLToPath(
  new URL('../../../node_modules/@gltf-transform/cli/bin/cli.js', import.meta.url),
);

/** The steps of `optimize` that change a model's shape or its hierarchy. */
const STEPS_OFF = ['simplify', 'flatten', 'join', 'instance', 'palette'].flatMap((step) => [
  `--${step}`,
  'false',
]);

/** One GLB for each model, as `{ paths, files }`. */
async function convertEach({ paths, files }, tools, flags, convert) {
  const recipe = [...tools.map((name) => projectFile(`node_modules/${name}/package.json`)), ...flags];
  const converted = await cachedFiles(recipe, files, async () => {
    const made = new Map();
    for (const path of paths) made.set(`${path}.glb`, await convert(path));
    return made;
  });
  return { paths: paths.map((path) => `${path}.glb`), files: converted };
}

export const byGltfpack = (source, flags) =>
  convertEach(source, ['gltfpack'], flags, (path) => gltfpack(source.files, path, flags));

export function byGltfTransform(source, { geometry, images }, work) {
  const flags = ['--compress', geometry, '--texture-compress', images, ...STEPS_OFF];
  return convertEach(source, ['@gltf-transform/cli', 'sharp'], flags, async (path) => {
    const folder = mkdtempSync(join(work, 'optimize-'));
    writeFiles(join(folder, 'in'), source.files);
    const [input, output] = [join(folder, 'in', path), join(folder, 'out.glb')];
    await promisify(execFile)(process.execPath, [TRANSFORM, 'optimize', input, output, ...flags]);
    return readFileSync(output);
  });
}
