import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { launchBrowser } from '../../support/browser.js';
import { heldFileBytes } from '../../support/held-files.js';
import { under } from '../kits/bundle.js';
import { readFolder } from '../kits/model-folder.js';
import { cpuSamples, heapSize, longestTask } from './instruments.js';
import { NETWORKS } from './link.js';
import { peerCode } from './peer-code.js';
import { Server, brotli } from './server.js';
import { Tab } from './tab.js';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

/** The browser is at rest once all its processes use no more than `cpuMs` in `windowMs`. */
const REST = { windowMs: 150, cpuMs: 15, attempts: 30 };

const MODULES = [
  'requirejs/require.js',
  'three/build/three.module.js',
  'three/build/three.core.js',
  ...['GLTFLoader', 'MTLLoader', 'OBJLoader'].map((name) => `three/examples/jsm/loaders/${name}.js`),
  ...['BufferGeometryUtils', 'SkeletonUtils'].map((name) => `three/examples/jsm/utils/${name}.js`),
  'three/examples/jsm/libs/meshopt_decoder.module.js',
];

const total = (sizes) => sizes.reduce((sum, size) => sum + size, 0);

/** A loader or a decoder, ours or a peer's. three itself is the same for all. */
const isLoaderCode = ({ path }) => /^\/(dist|peers)\//.test(path) && !path.endsWith('/three.js');

function verify(found, { models, triangles: [least, most], textured }) {
  const faults = [
    found.models !== models && `${found.models} models, not ${models}`,
    !(found.triangles >= least && found.triangles <= most) &&
      `${found.triangles} triangles, not ${least} to ${most}`,
    found.textured < textured && `${found.textured} textured models, not ${textured}`,
    found.undecoded > 0 && `${found.undecoded} textures with no decoded image`,
  ].filter(Boolean);
  if (faults.length > 0) throw new Error(`The load gave ${faults.join('; ')}.`);
}

/** A server and a browser, and the samples that can be taken of a route with them. */
export class Bench {
  /** `build` is the folder of dist/ that the library is loaded from: `amd`, or the unminified `esm`. */
  async start(work, build) {
    this.build = build;
    this.code = new Map([
      ...under(`/dist/${build}/`, readFolder(join(ROOT, 'dist', build))),
      ...under('/page/', readFolder(join(ROOT, 'test/bench/page'))),
      ...under('/peers/', await peerCode()),
      ...MODULES.map((path) => [`/node_modules/${path}`, readFileSync(join(ROOT, 'node_modules', path))]),
    ]);
    this.server = await Server.start(work);
    await this.server.mount('', this.code);
    // Nothing is drawn, and an emulated GPU would only take CPU time from the load.
    this.browser = await this.#launch('--disable-gpu');
    this.root = await this.browser.newBrowserCDPSession();
  }

  #launch(...args) {
    // Unlike ignoring certificate errors, trusting this one key leaves the HTTP cache working.
    return launchBrowser([`--ignore-certificate-errors-spki-list=${this.server.keyHash}`, ...args]);
  }

  async close() {
    await this.browser?.close();
    await this.drawing?.browser.close();
    this.server?.close();
  }

  serve(route) {
    return this.server.mount(`/kits/${route.id}/`, route.files, route);
  }

  /** A new context goes on starting processes and compiling for a while after its page has loaded. */
  async #rest() {
    let before = -Infinity;
    for (let attempt = 0; attempt < REST.attempts; attempt++) {
      const { processInfo } = await this.root.send('SystemInfo.getProcessInfo');
      const used = processInfo.reduce((total, { cpuTime }) => total + cpuTime * 1000, 0);
      if (Math.abs(used - before) <= REST.cpuMs) return;
      before = used;
      await sleep(REST.windowMs);
    }
  }

  /** Loads a route once, in a new context. `measure(tab, load)` calls `load`, and gives figures of its own. */
  async #sample(route, networkName, measure, root = this.root) {
    const { server } = this;
    const network = NETWORKS[networkName];
    server.log = [];
    const url = `${server.originFor(network)}/page/index.html`;
    const base = `/kits/${route.id}/`;
    const tab = await Tab.open(root, url);
    const prepare = (input) => tab.call('prepare', route.loader, { ...input, base, build: this.build });
    try {
      if (route.earlierInput) {
        await prepare(route.earlierInput);
        await tab.call('run');
        await tab.call('release');
        await tab.visit(`${url}?again`);
      }
      await prepare(route.input);
      if (root === this.root) await this.#rest();
      const figures = await measure(tab, async () => {
        const before = server.log.length;
        server.shape = network.shape;
        const times = await tab.call('run');
        const early = route.countsCode ? server.log.slice(0, before).filter(isLoaderCode) : [];
        const sent = [...early, ...server.log.slice(before)];
        return {
          ...times,
          requests: sent.length,
          bytes: total(sent.map(({ bytes }) => bytes)),
          gzipBytes: total(await Promise.all(sent.map(({ path }) => server.gzipSize(path)))),
          ...(route.countsCode && { codeBytes: total(sent.filter(isLoaderCode).map(({ bytes }) => bytes)) }),
        };
      });
      if (!route.expected) return figures;
      const found = await tab.call('inspect');
      verify(found, route.expected);
      return {
        ...figures,
        ...route.figures,
        models: found.models,
        triangles: found.triangles,
        ...(route.countsTrips && { trips: await tab.call('roundTrips', base) }),
        ...(route.isReleased && {
          heldBytes: await tab.call('release').then(() => heldFileBytes(tab, route.files.values())),
        }),
      };
    } finally {
      server.shape = undefined;
      await tab.close();
    }
  }

  /** Time, requests and bytes, with no instrument attached. */
  time(route, network) {
    return this.#sample(route, network, (_, load) => load());
  }

  /** The longest task and the heap's growth. Measuring either disturbs the time, so they get a load of their own. */
  weigh(route, network) {
    return this.#sample(route, network, async (tab, load) => {
      const baseline = await heapSize(tab);
      const task = await longestTask(tab, load);
      const heap = (await heapSize(tab)) - baseline;
      const narrowed = await tab.call('keepScenesOnly');
      return { ...task, heap, ...(narrowed && { sceneHeap: (await heapSize(tab)) - baseline }) };
    });
  }

  /** Draws a route's models the moment they are ready, as page/studio.js describes. It has a browser with a GPU. */
  async photograph(route, network, shoot) {
    const measure = async (tab, load) => {
      await tab.call('openStudio', shoot);
      await load();
      return tab.call('photographs');
    };
    return this.#sample(route, network, measure, await this.drawingRoot());
  }

  async drawingRoot() {
    if (!this.drawing) {
      const browser = await this.#launch();
      this.drawing = { browser, root: await browser.newBrowserCDPSession() };
    }
    return this.drawing.root;
  }

  /** The gzipped bytes of code that a whole app has fetched when its `shown` resolves to the triangles that it drew. */
  async codeOfApp({ id }) {
    const { server } = this;
    server.log = [];
    const url = `${server.originFor(NETWORKS.loopback)}/kits/${id}/index.html`;
    const tab = await Tab.open(await this.drawingRoot(), url);
    try {
      if (!((await tab.evaluate('shown')) > 0)) throw new Error(`${id} drew nothing.`);
      const code = server.log.filter(({ path }) => /\.(js|wasm)$/.test(path));
      return total(await Promise.all(code.map(({ path }) => server.gzipSize(path))));
    } finally {
      await tab.close();
    }
  }

  async profile(route, network) {
    const measure = async (tab, load) => ({ samples: await cpuSamples(tab, load) });
    return (await this.#sample(route, network, measure)).samples;
  }

  /** The library's files that loading the routes asks for, on or off the clock, with their sizes at brotli 11. */
  async codeFor(routes) {
    const sizes = {};
    for (const route of routes) {
      await this.time(route, 'loopback');
      for (const { path } of this.server.log.filter(isLoaderCode)) {
        sizes[path.slice(1)] ??= (await brotli(this.code.get(path), 11)).length;
      }
    }
    return sizes;
  }
}
