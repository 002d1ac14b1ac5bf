import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { NETWORKS } from './harness/link.js';
import { CORPUS } from './kits/corpus.js';
import { ASSETS } from './suites/assets.js';
import { SUITES } from './suites/index.js';
import { LEVELS } from './suites/levels.js';
import { STREAMING_MEASURES } from './suites/streaming.js';

const SUITE_NAMES = ['build', ...Object.keys(SUITES), 'code', 'vite', 'streaming', 'levels'];
const ROUTE_NAMES = [...new Set(Object.values(SUITES).flatMap(({ routes }) => Object.keys(routes)))];

const listOf = (names) => (text) => {
  if (text.split(',').every((name) => names.includes(name))) return text.split(',');
  throw new InvalidArgumentError(`Choose from ${names.join(', ')}.`);
};

function count(text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number, 1 or more.');
}

export function readOptions() {
  const command = new Command('bench')
    .description(
      "Measures three-bundles against three's stock loaders, gltfpack and glTF-Transform. Build dist/ first.",
    )
    .argument('[folder]', 'the kit: a folder of OBJ or glTF models (default: ../shared/corpus/dungeon)')
    .option('--rounds <n>', 'samples of each route', count, 5)
    .option('--suite <a,b>', `only these of: ${SUITE_NAMES.join(', ')}`, listOf(SUITE_NAMES))
    .option('--routes <a,b>', `only these of: ${ROUTE_NAMES.join(', ')}`, listOf(ROUTE_NAMES))
    .option(
      '--assets <a,b>',
      'folders of the corpus by name, or any by path',
      (text) => text.split(','),
      ASSETS,
    )
    .option(
      '--measures <a,b>',
      'only these of the streaming suite',
      listOf(STREAMING_MEASURES),
      STREAMING_MEASURES,
    )
    .option('--levels <a,b>', `only these levels: ${LEVELS.join(', ')}`, listOf(LEVELS), LEVELS)
    .option(
      '--built <a,b>',
      "folders to take the streaming suite's builds from: `build --stream`'s output, or the peer's street.glb",
      (text) => text.split(','),
    )
    .option('--pictures <folder>', 'write each view of each asset, the source beside the route')
    .addOption(new Option('--network <name>', 'only this network').choices(Object.keys(NETWORKS)))
    .addOption(
      new Option('--source <format>', 'what to pack, where a kit has both (default: obj)').choices([
        'obj',
        'gltf',
      ]),
    )
    .option('--time-only', 'skip the loads that measure the longest task, the heap and the picture')
    .addOption(
      new Option('--profile <route>', "print a route's costliest functions, from the unminified dist/esm")
        .choices(ROUTE_NAMES)
        .conflicts(['routes', 'json', 'chart']),
    )
    .option('--json <file>', 'write the medians and every sample')
    .option('--chart <file>', 'write an SVG chart of time at 20 Mbit/s and bytes')
    .parse();
  const { suite, routes, ...options } = command.opts();
  const suites = suite ?? (routes ? Object.keys(SUITES) : SUITE_NAMES);
  return { ...options, routes, suites, folder: command.args[0] ?? join(CORPUS, 'dungeon') };
}
