// node --import tsx test/bench/run.js [folder] [options]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { Bench } from './harness/bench.js';
import { runRounds } from './harness/rounds.js';
import { readOptions } from './options.js';
import { chart } from './report/chart.js';
import { markdown, profileTable } from './report/tables.js';
import { judge } from './report/targets.js';
import { SUITES } from './suites/index.js';

const options = readOptions();
const work = mkdtempSync(join(tmpdir(), 'three-bundles-bench-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

const bench = new Bench();
const plans = new Map();

/** Builds and serves those of a suite's routes that the kit allows. */
async function prepare(suite, ids) {
  if (!plans.has(suite)) plans.set(suite, await suite.plan({ ...options, work }));
  const builders = plans.get(suite);
  const routes = [];
  for (const id of ids.filter((id) => builders[id])) {
    routes.push({ id, ...(await builders[id]()) });
    await bench.serve(routes.at(-1));
  }
  if (routes.length === 0) throw new Error(`This kit has no models for ${ids.join(', ')}.`);
  return routes;
}

async function profile({ profile: id, network = 'loopback', rounds }) {
  const suite = Object.values(SUITES).find(({ routes }) => id in routes);
  const [route] = await prepare(suite, [id]);
  const samples = [];
  for (let round = 0; round < rounds; round++) samples.push(await bench.profile(route, network));
  console.log(profileTable(`${suite.routes[id]}, ${network}`, samples.flat(), rounds));
}

async function measure({ suites, routes: named, network, rounds, timeOnly }) {
  const results = {
    browser: bench.browser.version(),
    cpu: `${cpus()[0]?.model ?? 'an unknown CPU'}, ${availableParallelism()} cores`,
    rounds,
    routes: {},
    failures: {},
  };
  for (const suite of suites.map((name) => SUITES[name]).filter(Boolean)) {
    const ids = Object.keys(suite.routes).filter(
      (id) => named?.includes(id) ?? !suite.onRequest?.includes(id),
    );
    if (ids.length === 0) continue;
    console.error(suite.title);
    const settings = {
      networks: network ? [network] : suite.networks,
      rounds,
      timeOnly,
      failures: results.failures,
    };
    Object.assign(results.routes, await runRounds(bench, await prepare(suite, ids), settings));
  }
  if (suites.includes('code')) {
    const packs = await prepare(SUITES.kit, ['lossless', 'quantised']);
    results.code = await bench.codeFor(packs).catch((error) => void (results.failures.code = error.message));
  }
  if (plans.has(SUITES.kit)) results.kit = basename(resolve(options.folder));
  results.targets = judge(results);

  console.log(markdown(results));
  if (options.json) writeFileSync(options.json, `${JSON.stringify(results, null, 2)}\n`);
  if (options.chart) writeFileSync(options.chart, chart(results));
  if (Object.keys(results.failures).length > 0) process.exitCode = 1;
}

try {
  await bench.start(work, options.profile ? 'esm' : 'amd');
  await (options.profile ? profile(options) : measure(options));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  await bench.close();
}
