import { join } from 'node:path';
import { longestTask } from '../harness/instruments.js';
import { meanSquaredError, psnr, writeSideBySide } from '../harness/pictures.js';
import { summarise } from '../harness/rounds.js';
import { visit } from '../harness/visit.js';
import { cachedFiles, projectFile } from '../kits/disk-cache.js';
import { SCENES, SceneRoutes } from '../kits/scenes.js';
import { once } from './once.js';

export const WALK_BYTES = 64e6;

/** What else a kept picture depends on. */
const RECIPE = ['test/bench/page/stage.js', 'node_modules/three/package.json'];

const TIMED_FRAMES = 30;

const streaming = (route, stream = true) => ({
  ...route,
  input: { ...route.input, options: { ...route.input.options, stream } },
});

/** The measures of one scene. Each gives rows of figures, by name. */
class SceneMeasures {
  constructor(bench, name, options) {
    Object.assign(this, { bench, name, options }, SCENES[name]);
    const routes = new SceneRoutes(name, options);
    for (const form of ['source', 'peer', 'streamed', 'unstreamed']) {
      this[form] = once(async () => {
        const route = await routes[form]();
        await bench.serve(route);
        return route;
      });
    }
    this.original = once(async () => this.#photographWhole(await this.source(), this.views));
  }

  /** `{ row, pictures }` of a route that does not stream, kept between runs. */
  async #photographWhole(route, views, placed = { isRow: this.isRow }) {
    const take = async ({ call }) => {
      const { row } = await call('open', placed);
      const pictures = [];
      for (const view of views) pictures.push(await call('look', view).then(() => call('photograph')));
      return new Map([['shoot.json', JSON.stringify({ row, pictures })]]);
    };
    const recipe = [
      ...RECIPE.map(projectFile),
      this.bench.browser.version(),
      JSON.stringify([views, placed]),
    ];
    const files = await cachedFiles(recipe, route.files, () => visit(this.bench, route, 'loopback', take));
    return JSON.parse(files.get('shoot.json'));
  }

  /** A visit whose steps begin with `open`, which loads the scene with the camera at its first view. */
  async #visit(route, network, steps) {
    const { row } = await this.original();
    return visit(this.bench, route, network, async (page) => {
      await page.call('look', this.views[0]);
      return steps({ ...page, open: () => page.call('open', { row }) });
    });
  }

  /** A picture's figures, and how close it is to the source's view `at`, or to `reference`. */
  async #compare(title, { png, ...figures }, at, reference) {
    reference ??= (await this.original()).pictures[at];
    const pair = [{ ...reference, name: title }, { png }];
    if (this.options.pictures) await writeSideBySide(join(this.options.pictures, this.name), pair);
    return { ...figures, psnr: psnr([{ error: await meanSquaredError(pair) }]) };
  }

  /** The first view, as it opens and once it has settled. */
  async view() {
    return this.#visit(streaming(await this.streamed()), 'loopback', async ({ open, call, sent }) => {
      const shoot = async (title) => ({
        ...sent(),
        ...(await this.#compare(title, await call('photograph'), 0)),
      });
      await open();
      const first = await shoot('first');
      await call('settle');
      return { first, settled: await shoot('settled') };
    });
  }

  async walk() {
    const route = streaming(await this.streamed(), { gpuBytes: WALK_BYTES });
    return this.#visit(route, 'loopback', async ({ open, call, sent }) => {
      await open();
      const rows = {};
      for (const [at, stop] of this.views.entries()) {
        if (at > 0) await call('walkTo', stop);
        await call('settle');
        const arrived = sent();
        await call('standStill');
        const figures = await this.#compare(`stop-${at + 1}`, await call('photograph'), at);
        rows[`stop ${at + 1}`] = {
          ...arrived,
          ...figures,
          stillRequests: sent().requests - arrived.requests,
        };
      }
      return rows;
    });
  }

  /** The last view, settled, beside the same view of the unstreamed pack. */
  async close() {
    const at = this.views.length - 1;
    const { row } = await this.original();
    const [whole] = (await this.#photographWhole(await this.unstreamed(), [this.views[at]], { row }))
      .pictures;
    return this.#visit(streaming(await this.streamed()), 'loopback', async ({ open, call, sent }) => {
      await open();
      await call('look', this.views[at]);
      await call('settle');
      const picture = await call('photograph');
      const { psnr: packPsnr } = await this.#compare('close-beside-pack', picture, at, whole);
      return {
        close: { ...sent(), ...(await this.#compare('close', picture, at)), packPsnr },
        'close, unstreamed': await this.#compare('close-unstreamed', whole, at),
      };
    });
  }

  /** What an app with no `stream` option downloads, from the streamed build and from a plain one. */
  async whole() {
    const load = (route) => this.#visit(route, 'loopback', ({ open, sent }) => open().then(sent));
    return { whole: await load(await this.streamed()), unstreamed: await load(await this.unstreamed()) };
  }

  /** Interleaved rounds on the slow link, and what each build cost when it was made. */
  async times() {
    const [ours, peer] = [streaming(await this.streamed()), await this.peer()];
    const time = (route) =>
      this.#visit(route, '20mbit', async ({ open, call, sent }) => {
        const { ms } = await open();
        return { ms, settledMs: await call('settleUndrawn'), ...sent() };
      });
    const samples = { ours: [], peer: [] };
    for (let round = 0; round < this.options.rounds; round++) {
      samples.ours.push(await time(ours));
      samples.peer.push(await time(peer));
    }
    const { ms, settledMs } = summarise(samples.ours);
    return {
      first: { ms, buildMs: ours.cost.ms, buildBytes: ours.cost.peakBytes },
      settled: { ms: settledMs },
      peer: { ...summarise(samples.peer), buildMs: peer.cost.ms },
    };
  }

  /** The main thread's work: the longest task until the view has settled, and then the costs of a frame. */
  async tasks() {
    return this.#visit(streaming(await this.streamed()), '20mbit', async ({ tab, open, call }) => {
      const task = await longestTask(tab, () => open().then(() => call('settleUndrawn')));
      // The first frames compile shaders and upload.
      await call('frameCosts', 5);
      return { settled: { ...task, ...(await call('frameCosts', TIMED_FRAMES)) } };
    });
  }

  async peerPicture() {
    const { row } = await this.original();
    const { pictures } = await this.#photographWhole(await this.peer(), [this.views[0]], { row });
    return { peer: await this.#compare('peer', pictures[0], 0) };
  }
}

export const STREAMING_MEASURES = Object.entries({
  street: ['view', 'walk', 'times', 'tasks', 'peerPicture'],
  venus: ['view', 'close', 'whole'],
  props: ['view', 'times', 'whole', 'peerPicture'],
}).flatMap(([scene, measures]) => measures.map((measure) => `${scene}/${measure}`));

/** Gives `{ [scene]: { [row]: figures } }`. A measure that fails has its reason put in `failures`. */
export async function measureStreaming(bench, options, failures) {
  const results = {};
  const scenes = {};
  for (const id of options.measures) {
    console.error(`Streaming: ${id}`);
    const [name, measure] = id.split('/');
    try {
      scenes[name] ??= new SceneMeasures(bench, name, options);
      for (const [row, figures] of Object.entries(await scenes[name][measure]()))
        Object.assign(((results[name] ??= {})[row] ??= {}), figures);
    } catch (error) {
      failures[`streaming/${id}`] = error.message;
    }
  }
  return results;
}
