import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runCommand } from '../harness/command.js';
import { TRANSFORM } from './asset-peers.js';
import { under, writeFiles } from './bundle.js';
import { CORPUS } from './corpus.js';
import { cachedFiles, projectFile } from './disk-cache.js';
import { readFolder, readModels } from './model-folder.js';

const COMMAND = fileURLToPath(new URL('../../../dist/cli', import.meta.url));

/** Every step of `optimize` is on, as it is by default. */
const PEER_FLAGS = ['--compress', 'meshopt', '--texture-compress', 'webp'];

const view = (from, to) => ({ from, to });

/** A scene's `models` are in the corpus. Its first view is the one that it opens with. */
export const SCENES = {
  street: {
    models: ['street/bistro.gltf'],
    views: [
      view([-18, 2.5, 2], [0, 3, 2]),
      view([-4, 1.7, 2], [4, 2.5, -8]),
      view([2, 1.7, -12], [0, 2.5, -30]),
      view([-1, 1.7, -36], [-3, 2.5, -55]),
      view([-1, 1.7, -36], [1, 2.5, -18]),
      view([2, 1.7, -8], [-8, 2.5, 4]),
      view([-18, 1.7, 2], [-36, 2.5, -2]),
    ],
  },
  venus: {
    models: ['venus/venus.gltf'],
    isRow: true,
    views: [view([0, 0, 1.3], [0, 0, 0]), view([0, 0.3, 0.35], [0, 0.3, 0])],
  },
  props: {
    models: [
      'helmet/FlightHelmet.gltf',
      'chair/plastic_monobloc_chair_01_1k.gltf',
      'dungeon/gltf/chest_gold.glb',
      'characters/Knight.glb',
      'venus/venus.gltf',
      'fbx/sword_1handed.gltf',
      'dungeon/gltf/keg_decorated.gltf.glb',
      'morph/MorphStressTest.gltf',
      'gltf/BoxTextured.glb',
      'dungeon/gltf/table_long_decorated_A.gltf.glb',
    ],
    isRow: true,
    views: [view([1.5, 0.4, 1.6], [0, 0, -2])],
  },
};

/** A scene's models with the files that they name. One model is at the top of its bundle, and each of many in a folder. */
function readSource(models) {
  const paths = [];
  const files = new Map();
  for (const [at, model] of models.entries()) {
    const [folder, name] = [join(CORPUS, model, '..'), model.split('/').pop()];
    const prefix = models.length > 1 ? `${at}/` : '';
    const own = name.endsWith('.glb')
      ? [[name, readFileSync(join(folder, name))]]
      : readModels(folder).gltf.files;
    paths.push(prefix + name);
    for (const [path, bytes] of under(prefix, own)) files.set(path, bytes);
  }
  return { paths, files };
}

const costIn = (files) => JSON.parse(files.get('cost.json') ?? '{}');

/** The routes by which a scene can be loaded. Builds are kept between runs, with what each `cost` when it was made. */
export class SceneRoutes {
  /** `built` lists folders to take builds from: the output of `build --stream`, or the peer's `street.glb`. */
  constructor(name, { work, built = [] }) {
    Object.assign(this, { name, work, built, bundle: `${name}.bundle` }, readSource(SCENES[name].models));
  }

  source() {
    const input = { paths: this.paths, decoder: 'draco' };
    return {
      id: `${this.name}/source`,
      loader: 'gltfModels',
      input,
      files: this.files,
      encoding: 'identity',
    };
  }

  async peer() {
    const given = this.built.map((folder) => join(folder, `${this.name}.glb`)).find(existsSync);
    const files = given ? new Map([['0.glb', readFileSync(given)]]) : await this.#optimize();
    const input = { paths: [...files.keys()].filter((path) => path.endsWith('.glb')), decoder: 'meshopt' };
    return { id: `${this.name}/peer`, loader: 'gltfModels', input, files, cost: costIn(files) };
  }

  async streamed() {
    const given = this.built.find((folder) => {
      const list = join(folder, 'bundles.json');
      return existsSync(list) && this.bundle in JSON.parse(readFileSync(list)).bundles;
    });
    return this.#ours(
      'streamed',
      given ? readFolder(given, /\.(prwb|json)$/) : await this.#build('--stream'),
    );
  }

  async unstreamed() {
    return this.#ours('unstreamed', await this.#build('--optimize'));
  }

  #ours(form, files) {
    const input = { name: this.bundle, paths: this.paths, options: JSON.parse(files.get('bundles.json')) };
    return { id: `${this.name}/${form}`, loader: 'libraryModels', input, files, cost: costIn(files) };
  }

  #writeSource() {
    const folder = mkdtempSync(join(this.work, 'scene-'));
    writeFiles(join(folder, this.bundle), this.files);
    return folder;
  }

  #build(flag) {
    return cachedFiles([...readFolder(COMMAND).values(), this.bundle, flag], this.files, () => {
      const folder = this.#writeSource();
      const [bundle, out, cache] = [this.bundle, 'out', 'cache'].map((name) => join(folder, name));
      const cost = runCommand(['build', bundle, flag, '--out', out], { cache });
      return readFolder(out, /\.(prwb|json)$/).set('cost.json', Buffer.from(JSON.stringify(cost)));
    });
  }

  #optimize() {
    const tools = ['@gltf-transform/cli', 'sharp'].map((name) =>
      projectFile(`node_modules/${name}/package.json`),
    );
    return cachedFiles([...tools, ...PEER_FLAGS], this.files, () => {
      const folder = this.#writeSource();
      const start = performance.now();
      for (const [at, path] of this.paths.entries()) {
        const args = ['optimize', join(this.bundle, path), `${at}.glb`, ...PEER_FLAGS];
        execFileSync(process.execPath, [TRANSFORM, ...args], { cwd: folder, stdio: 'pipe' });
      }
      const cost = { ms: performance.now() - start };
      return readFolder(folder, /^\d+\.glb$/).set('cost.json', Buffer.from(JSON.stringify(cost)));
    });
  }
}
