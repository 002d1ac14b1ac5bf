import { projectFile } from '../kits/disk-cache.js';
import { NETWORKS } from './link.js';
import { Tab } from './tab.js';

/** Software WebGL takes minutes to upload a large scene whole. */
const TIMEOUT_MS = 900_000;

const total = (requests) => requests.reduce((sum, { bytes }) => sum + bytes, 0);

/**
 * Opens page/visit.js for a served route, in a new context, and gives what `steps({ tab, call, sent })` gives.
 * `call` runs an export of that page. `sent` tells the traffic since the route's loader was ready.
 */
export async function visit(bench, route, networkName, steps) {
  const { server } = bench;
  const network = NETWORKS[networkName];
  const base = `/kits/${route.id}/`;
  await server.mount('/support/', [['gl-bytes.js', projectFile('test/support/gl-bytes.js')]]);
  const tab = await Tab.open(await bench.drawingRoot(), `${server.originFor(network)}/page/index.html`);
  tab.timeoutMs = TIMEOUT_MS;
  const call = (name, ...args) =>
    tab.evaluate(`import('/page/visit.js').then((page) => page.${name}(...${JSON.stringify(args)}))`);
  const sent = () => ({
    requests: server.log.length,
    bytes: total(server.log),
    codeBytes: total(server.log.filter(({ path }) => !path.startsWith(base))),
    streamingCodeBytes: total(server.log.filter(({ path }) => /^\/dist\/.*\/streaming-/.test(path))),
  });
  try {
    await call('prepare', route.loader, { ...route.input, base, build: bench.build });
    server.log = [];
    server.shape = network.shape;
    return await steps({ tab, call, sent });
  } finally {
    server.shape = undefined;
    await tab.close();
  }
}
