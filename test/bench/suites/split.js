import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
import { storedEntriesOf } from '../../formats/stored/pins.js';
import { runCommand } from '../harness/command.js';
import { byGltfTransform, byGltfpack } from '../kits/asset-peers.js';
import { under, writeFiles } from '../kits/bundle.js';
import { CORPUS } from '../kits/corpus.js';
import { readFolder, readModels } from '../kits/model-folder.js';
import { expectation, rounded } from './expectation.js';
import { once } from './once.js';

const NAME = 'a.bundle';
const CACHE = join(tmpdir(), 'three-bundles-bench-cache');
const NO_CACHING = 'max-age=0';

/** What `build --optimize` writes for a bundle of these files: its packs, and the options that name them. */
function build(work, files, ...flags) {
  const folder = mkdtempSync(join(work, 'split-'));
  const [bundle, out] = [join(folder, NAME), join(folder, 'out')];
  writeFiles(bundle, files);
  runCommand(['build', bundle, '--optimize', '--out', out, ...flags], { cache: CACHE });
  const options = JSON.parse(readFolder(out, /^bundles\.json$/).get('bundles.json'));
  return { options, files: readFolder(out, /\.prwb$/) };
}

/** A route that loads these models of a build, or else its whole bundle. */
const ours = ({ options, files }, expected, paths) => ({
  loader: paths ? 'libraryModels' : 'library',
  input: { name: NAME, options, paths },
  files,
  expected,
  timeOnly: true,
  countsTrips: true,
});

const peer = ({ paths, files }, expected) => ({
  loader: 'gltfModels',
  input: { paths, decoder: 'meshopt' },
  files,
  expected,
  timeOnly: true,
  countsTrips: true,
});

/** The route `later`, for a visitor who has been to `earlier`. */
const returning = (earlier, later, cacheControl) => ({
  ...later,
  earlierInput: earlier.input,
  files: new Map([...earlier.files, ...later.files]),
  cacheControl,
  oneRound: true,
});

const stretched = (obj) =>
  Buffer.from(String(obj).replace(/^v (\S+)/gm, (_, x) => `v ${(1.25 * x).toFixed(6)}`));

async function kitRoutes(folder, work) {
  const { models, files } = readModels(folder).obj ?? {};
  if (!models) return {};
  const middle = models[models.length >> 1];
  const reshaped = stretched(files.get(middle.path));
  const added = { ...middle, path: middle.path.replace(/\.obj$/i, '_wide.obj') };
  const withAdded = new Map(files).set(added.path, reshaped);
  const five = [1, 3, 5, 7, 9].map((tenths) => models[Math.floor((tenths * models.length) / 10)]);

  // The peer's models share their image too, as a file of its own.
  const all = [...models, added].map(({ path }) => path);
  const glbs = await byGltfpack({ paths: all, files: withAdded }, ['-cc', '-kn', '-tr']);
  const images = [...files].filter(([path]) => !/\.(obj|mtl)$/i.test(path));
  const expected = (some) => rounded(expectation(some, (path) => glbs.files.get(`${path}.glb`)));
  const asGlbs = (some) =>
    peer(
      { paths: some.map(({ path }) => `${path}.glb`), files: new Map([...glbs.files, ...images]) },
      expected(some),
    );

  const asBuild = (sources, some, ...flags) =>
    ours(build(work, under('mesh/', sources), ...flags), expected(some));
  const pack = once(() => asBuild(files, models));
  const whole = once(() => asBuild(files, models, '--split'));
  const after = (sources, some) => returning(whole(), asBuild(sources, some, '--split'), NO_CACHING);
  const rest = models.filter((model) => model !== middle);
  return {
    'kit-pack': pack,
    'kit-split': () => ({ ...whole(), isReleased: true }),
    'kit-peer': () => ({ ...asGlbs(models), isReleased: true }),
    'kit-pack-gzip': () => ({ ...pack(), encoding: 'gzip' }),
    'kit-split-gzip': () => ({ ...whole(), encoding: 'gzip' }),
    'five-split': () =>
      ours(
        { ...whole().input, files: whole().files },
        expected(five),
        five.map(({ path }) => `mesh/${path}`),
      ),
    'five-peer': () => asGlbs(five),
    'again-split': () => returning(whole(), whole(), NO_CACHING),
    'again-peer': () => returning(asGlbs(models), asGlbs(models), NO_CACHING),
    'edited-split': () => after(new Map(files).set(middle.path, reshaped), models),
    'edited-peer': () => returning(asGlbs(models), asGlbs([...rest, added])),
    'added-split': () => after(withAdded, [...models, added]),
    'added-peer': () => returning(asGlbs(models), asGlbs([...models, added])),
    'removed-split': () => after(new Map([...files].filter(([path]) => path !== middle.path)), rest),
    'removed-peer': () => returning(asGlbs(models), asGlbs(rest)),
  };
}

/** The chair, out of a bundle that also has the helmet and the characters. */
async function shopRoutes(work) {
  const [chair, ...others] = ['chair', 'helmet', 'characters'].map(
    (name) => readModels(join(CORPUS, name)).gltf,
  );
  const paths = chair.models.map(({ path }) => path);
  const expected = rounded(expectation(chair.models, (path) => chair.files.get(path)));
  const image = [...chair.files.keys()].find((path) => path.includes('_diff_'));
  const darker = await sharp(chair.files.get(image)).modulate({ brightness: 0.8 }).toBuffer();
  const repainted = new Map(chair.files).set(image, darker);

  const rest = others.flatMap(({ files }, at) => [...under(`${at}/`, files)]);
  const inShop = (files) => ours(build(work, new Map([...files, ...rest]), '--split'), expected, paths);
  async function asGlb(files, folder) {
    const made = await byGltfTransform({ paths, files }, { images: 'webp', geometry: 'meshopt' }, work);
    return peer(
      { paths: made.paths.map((path) => folder + path), files: under(folder, made.files) },
      expected,
    );
  }
  const one = once(() => inShop(chair.files));
  return {
    'one-pack': () => ours(build(work, chair.files), expected, paths),
    'one-split': one,
    'one-peer': () => asGlb(chair.files, 'first/'),
    'image-split'() {
      const later = inShop(repainted);
      const { content } = [...later.files.values()].flatMap(storedEntriesOf).find(({ id }) => id === image);
      return { ...returning(one(), later, NO_CACHING), figures: { imageBytes: content.length } };
    },
    'image-peer': async () =>
      returning(await asGlb(chair.files, 'first/'), await asGlb(repainted, 'second/')),
  };
}

const besidePeer = (name, title) => ({
  [`${name}-split`]: `${title}: split`,
  [`${name}-peer`]: `${title}: a GLB for each model`,
});

export const split = {
  title: 'Split builds',
  prefix: 'split/',
  networks: ['20mbit'],
  plan: async ({ folder, work }) => ({ ...(await shopRoutes(work)), ...(await kitRoutes(folder, work)) }),
  routes: {
    'one-pack': 'The chair, packed alone',
    ...besidePeer('one', 'The chair, out of seven large models'),
    'kit-pack': 'The whole kit: one pack',
    ...besidePeer('kit', 'The whole kit'),
    'kit-pack-gzip': 'The whole kit: one pack, served with gzip',
    'kit-split-gzip': 'The whole kit: split, served with gzip',
    ...besidePeer('five', 'Five models of the kit'),
    ...besidePeer('again', 'The kit again, under `max-age=0`'),
    ...besidePeer('edited', 'The kit again, with a model edited'),
    ...besidePeer('added', 'The kit again, with a model added'),
    ...besidePeer('removed', 'The kit again, with a model removed'),
    ...besidePeer('image', 'The chair again, with an image changed'),
  },
};
