import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { linkPackages, runTool } from '../../package/consumer.js';
import { under, writeFiles } from '../kits/bundle.js';
import { CORPUS } from '../kits/corpus.js';
import { readFolder } from '../kits/model-folder.js';

const oneFile = (folder, name) => new Map([[name, readFileSync(join(CORPUS, folder, name))]]);

/** From the model that needs least of our code to the one that needs most. */
export const MODELS = {
  prop: { title: 'A barrel of the kit', files: () => oneFile('dungeon/gltf', 'barrel_large.gltf.glb') },
  helmet: { title: 'The helmet', files: () => readFolder(join(CORPUS, 'helmet')) },
  knight: { title: 'The knight, walking', files: () => oneFile('characters', 'Knight.glb'), plays: true },
};

/** All of the app but for how it gets `model`. */
const show = (plays) => `
  import { AnimationMixer, HemisphereLight, PerspectiveCamera, Scene, WebGLRenderer } from 'three';
  const renderer = new WebGLRenderer();
  const camera = new PerspectiveCamera();
  camera.position.z = 5;
  ${plays ? 'new AnimationMixer(model).clipAction(model.animations[0]).play().getMixer().update(0.1);' : ''}
  renderer.render(new Scene().add(model, new HemisphereLight()), camera);
  window.report(renderer.info.render.triangles);`;

const LOADERS = {
  ours: (path) => ({
    folder: 'bundles/models.bundle/',
    config: `import threeBundles from 'three-bundles/vite';
      export default { plugins: [threeBundles()] };`,
    code: `import model from 'object!models.bundle/${path}';`,
  }),
  peer: (path) => ({
    folder: 'public/',
    config: 'export default {};',
    code: `import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
      const { scene, animations } = await new GLTFLoader().loadAsync('${path}');
      const model = Object.assign(scene, { animations });`,
  }),
};

const PAGE = `<!doctype html><link rel="icon" href="data:,">
  <script>window.shown = new Promise((resolve, reject) => Object.assign(window, { report: resolve, onerror: reject }));</script>
  <script type="module" src="./app.js"></script>`;

async function buildApp(root, loader, { files, plays }) {
  const models = files();
  const { folder, config, code } = loader([...models.keys()].find((path) => /\.gl(b|tf)$/.test(path)));
  const sources = {
    'package.json': '{ "type": "module" }',
    'vite.config.js': config,
    'index.html': PAGE,
    'app.js': code + show(plays),
  };
  writeFiles(root, [...Object.entries(sources), ...under(folder, models)]);
  linkPackages({ path: (path) => join(root, path) });
  const built = await runTool(root, 'vite/bin/vite.js', 'build', '--base', './');
  if (built.code !== 0) throw new Error(built.output);
  return readFolder(join(root, 'dist'));
}

/** For each model, the gzipped code that a Vite app downloads to draw it: `{ [id]: { title, ours, peer } }`. */
export async function measureViteApps(bench, work, models = MODELS) {
  const results = {};
  for (const [id, model] of Object.entries(models)) {
    console.error(`A Vite app: ${model.title}`);
    results[id] = { title: model.title };
    for (const [name, loader] of Object.entries(LOADERS)) {
      const app = { id: `vite/${id}-${name}` };
      await bench.serve({ ...app, files: await buildApp(join(work, app.id), loader, model) });
      results[id][name] = await bench.codeOfApp(app);
    }
  }
  return results;
}
