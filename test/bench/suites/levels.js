import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { longestTask } from '../harness/instruments.js';
import { meanSquaredError, psnr, writeSideBySide } from '../harness/pictures.js';
import { summarise } from '../harness/rounds.js';
import { visit } from '../harness/visit.js';
import { Bundle } from '../kits/bundle.js';
import { CORPUS } from '../kits/corpus.js';
import { SCENES, SceneRoutes } from '../kits/scenes.js';
import { once } from './once.js';

const MODELS =
  `barrel_large barrel_small bed_frame box_large box_small candle_triple chair column crates_stacked
  floor_tile_large floor_wood_large keg pillar stairs stool table_long torch_lit wall wall_arched wall_corner`.split(
    /\s+/,
  );

const SOURCES = {
  obj: {
    folder: 'obj',
    model: '.obj',
    beside: ['dungeon_texture.png', ...MODELS.map((name) => `${name}.mtl`)],
  },
  glb: { folder: 'gltf', model: '.gltf.glb', beside: [] },
};

/** In metres, which is the size of the kit's tiles. */
const SPACING = 4;

const TIMED_FRAMES = 20;

/** A level as `plain.json`, and the same with `static` as `static.json`. */
const bothWays = (level) =>
  Object.entries({ plain: level, static: { ...level, static: true } }).map(([name, json]) => [
    `object/${name}.json`,
    JSON.stringify(json),
  ]);

/** A square of placements round the origin, each turned, and one in eleven mirrored. */
function kitLevel(work, format, count) {
  const { folder, model, beside } = SOURCES[format];
  const side = Math.ceil(Math.sqrt(count));
  const children = Array.from({ length: count }, (_, at) => ({
    ref: `object!./${MODELS[(7 * at + Math.floor(at / side)) % MODELS.length]}${model}`,
    position: [SPACING * ((at % side) - side / 2), 0, SPACING * (Math.floor(at / side) - side / 2)],
    rotation: [0, ((at % 4) * Math.PI) / 2, 0],
    ...(at % 11 === 0 && { scale: [-1, 1, 1] }),
  }));
  const files = [...MODELS.map((name) => name + model), ...beside].map((name) => [
    `object/${name}`,
    readFileSync(join(CORPUS, 'dungeon', folder, name)),
  ]);
  return new Bundle(join(work, `${format}-${count}.bundle`), new Map([...files, ...bothWays({ children })]));
}

async function streetLevel(options) {
  const { files, input } = await new SceneRoutes('street', options).streamed();
  const level = bothWays({ ref: `object!${input.name}/${input.paths[0]}` });
  const own = new Bundle(join(options.work, 'level.bundle'), new Map(level)).asFolder();
  return {
    files: new Map([...files, ...own.files]),
    input: { ...own.input, options: { ...input.options, stream: true } },
  };
}

function levelsOf(options) {
  const levels = {};
  for (const format of Object.keys(SOURCES)) {
    const bundle = once(() => kitLevel(options.work, format, 600));
    const common = { count: 600, view: { from: [0, 70, 85], to: [0, 0, 10] }, isPhotographed: true };
    const title = `600 placements, ${format.toUpperCase()}`;
    levels[`${format}-folder`] = { ...common, title: `${title}, folder`, route: () => bundle().asFolder() };
    levels[`${format}-pack`] = {
      ...common,
      title: `${title}, optimised pack`,
      route: () => bundle().asPack('--optimize'),
    };
  }
  levels.many = {
    count: 20_000,
    title: '20,000 placements, OBJ, pack',
    view: { from: [0, 60, 250], to: [0, 0, 100] },
    isTimed: true,
    route: () => kitLevel(options.work, 'obj', 20_000).asPack(),
  };
  levels.street = {
    title: 'The street, streamed',
    view: SCENES.street.views[0],
    route: () => streetLevel(options),
  };
  return levels;
}

export const LEVELS = Object.keys(levelsOf({}));

/** One visit to `plain.json` or `static.json`, whose `steps` begin with `open`. */
function visitLevel(bench, route, way, view, steps) {
  const input = { ...route.input, paths: [`${way}.json`] };
  return visit(bench, { ...route, input }, 'loopback', async (page) => {
    await page.call('look', view);
    return steps({ ...page, open: () => page.call('open', {}) });
  });
}

async function measureLevel(bench, id, { route: makeRoute, view, isPhotographed, isTimed }, options) {
  const route = { ...(await makeRoute()), id: `levels/${id}`, loader: 'libraryModels', encoding: 'identity' };
  await bench.serve(route);
  const samples = { plain: [], static: [] };
  const pictures = [];
  for (let round = 0; round < (isTimed ? options.rounds : 1); round++) {
    for (const way of Object.keys(samples)) {
      const sample = await visitLevel(bench, route, way, view, async ({ open, call }) => {
        const { ms } = await open();
        if (isPhotographed) pictures.push({ ...(await call('photograph')), name: id });
        const { frameMs, ...counts } = await call('scriptCosts', isTimed ? TIMED_FRAMES : 1);
        return { ...counts, ...(isTimed && { ms, frameMs }) };
      });
      samples[way].push(sample);
    }
  }
  const rows = { plain: summarise(samples.plain), static: summarise(samples.static) };
  if (isTimed && !options.timeOnly) {
    for (const way of Object.keys(rows)) {
      const trace = ({ tab, open, call }) => longestTask(tab, () => open().then(() => call('settleUndrawn')));
      Object.assign(rows[way], await visitLevel(bench, route, way, view, trace));
    }
  }
  if (isPhotographed) {
    rows.static.psnr = psnr([{ error: await meanSquaredError(pictures) }]);
    if (options.pictures) await writeSideBySide(join(options.pictures, 'levels'), pictures);
  }
  return rows;
}

/** `{ title, count, plain, static }` for each level, where the last two are its figures without and with `static`. */
export async function measureLevels(bench, options, failures) {
  const results = [];
  for (const [id, level] of Object.entries(levelsOf(options))) {
    if (!options.levels.includes(id)) continue;
    const { title, count } = level;
    console.error(title);
    try {
      results.push({ title, count, ...(await measureLevel(bench, id, level, options)) });
    } catch (error) {
      failures[`levels/${id}`] = error.message;
    }
  }
  return results;
}
