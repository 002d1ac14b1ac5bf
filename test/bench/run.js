// node --import tsx test/bench/run.js [folder] [options]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { Bench } from './harness/bench.js';
import { comparePictures } from './harness/pictures.js';
import { runRounds } from './harness/rounds.js';
import { readOptions } from './options.js';
import { chart } from './report/chart.js';
import { markdown, profileTable } from './report/tables.js';
import { judge } from './report/targets.js';
import { measureBuilds } from './suites/build.js';
import { SUITES, chosenSuites } from './suites/index.js';
import { measureLevels } from './suites/levels.js';
import { measureStreaming } from './suites/streaming.js';
import { measureViteApps } from './suites/vite-apps.js';

const options = readOptions();
const work = mkdtempSync(join(tmpdir(), 'three-bundles-bench-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

const bench = new Bench();
const plans = new Map();
const failures = {};

/** Builds and serves those of a suite's routes that its models allow. One that cannot be built is a failure. */
async function prepare(suite, names) {
  const { prefix = '' } = suite;
  if (!plans.has(suite)) plans.set(suite, await suite.plan({ ...options, work }));
  const builders = plans.get(suite);
  const routes = [];
  for (const name of names.filter((name) => builders[name])) {
    try {
      const route = { id: prefix + name, ...(await builders[name]()) };
      await bench.serve(route);
      routes.push(route);
    } catch (error) {
      failures[prefix + name] = error.message;
    }
  }
  return routes;
}

async function profile({ profile: id, network = 'loopback', rounds }) {
  const suite = chosenSuites(options).find(({ routes }) => id in routes);
  const [route] = suite ? await prepare(suite, [id]) : [];
  if (!route) throw new Error(Object.values(failures)[0] ?? `These suites and models have no route ${id}.`);
  const samples = [];
  for (let round = 0; round < rounds; round++) samples.push(await bench.profile(route, network));
  console.log(profileTable(`${suite.routes[id]}, ${network}`, samples.flat(), rounds));
}

async function measureSuite(suite, { routes: named, network, rounds, timeOnly, pictures }) {
  const names = Object.keys(suite.routes).filter(
    (name) => named?.includes(name) ?? !suite.onRequest?.includes(name),
  );
  if (names.length === 0) return {};
  console.error(suite.title);
  const routes = await prepare(suite, names);
  const networks = network ? [network] : suite.networks;
  const results = await runRounds(bench, routes, { networks, rounds, timeOnly, failures });
  if (!suite.isDrawn || timeOnly) return results;

  const loaded = routes.filter(({ id }) => results[id]);
  const source = { id: `${suite.prefix}source`, ...plans.get(suite).source() };
  const looks = await comparePictures(bench, source, loaded, { folder: pictures, failures });
  for (const [id, figures] of Object.entries(looks))
    for (const medians of Object.values((results[id] ??= { [networks[0]]: {} })))
      Object.assign(medians, figures);
  return results;
}

async function measure({ suites: names, rounds }) {
  const results = {
    browser: bench.browser.version(),
    cpu: `${cpus()[0]?.model ?? 'an unknown CPU'}, ${availableParallelism()} cores`,
    rounds,
    routes: {},
    failures,
  };
  const suites = chosenSuites(options);
  const failed = (name) => (error) => void (failures[name] = error.message);
  // First, since other suites can then load the packs that it has made.
  if (names.includes('build')) results.builds = measureBuilds(work, failures);
  for (const suite of suites)
    Object.assign(results.routes, await measureSuite(suite, options).catch(failed(suite.title)));
  if (names.includes('code')) {
    results.code = await prepare(SUITES.kit, ['lossless', 'quantised'])
      .then((packs) => bench.codeFor(packs))
      .catch(failed('code'));
  }
  if (names.includes('vite')) results.viteApps = await measureViteApps(bench, work).catch(failed('vite'));
  if (names.includes('streaming'))
    results.streaming = await measureStreaming(bench, { ...options, work }, failures);
  if (names.includes('levels')) results.levels = await measureLevels(bench, { ...options, work }, failures);
  if (plans.has(SUITES.kit)) results.kit = basename(resolve(options.folder));
  results.targets = judge(results, suites);

  console.log(markdown(results, suites));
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
