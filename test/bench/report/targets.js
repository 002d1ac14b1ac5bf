import { HEAP_MB } from '../suites/build.js';
import { assetTargets } from './asset-targets.js';
import { atLeast, atMost, least } from './limits.js';
import { splitTargets } from './split-targets.js';
import { streamingTargets } from './streaming.js';

/** test/package/budgets.slow.js holds the library to these. */
export const BUDGETS = { coreKb: 48, viteRatio: 1.3 };

const PACKS = ['lossless', 'quantised'];
const MESH_PACKS = ['lossless', 'optimised'];

const GROWTH = { ms: 'load time', heap: 'heap', indexMs: '`index` time', packMs: '`pack` time' };

const longestTask = (figure, route) =>
  -least(['loopback', '20mbit'].map((network) => -figure(route, 'taskMs', network)));

function kitTargets(name, figure) {
  const overGltfpack = (route, key, network) =>
    figure(route, key, network) /
    least(['gltfpack', 'gltfpack-cz'].map((peer) => figure(peer, key, network)));
  const slow = (a, b) => figure(a, 'ms', '20mbit') / figure(b, 'ms', '20mbit');
  return [
    ["lossless pack ÷ gltfpack's best: bytes", overGltfpack('lossless', 'bytes'), atMost(1)],
    ["quantised pack ÷ gltfpack's best: bytes", overGltfpack('quantised', 'bytes'), atMost(0.7)],
    [
      "lossless pack ÷ gltfpack's best: time at 20 Mbit/s",
      overGltfpack('lossless', 'ms', '20mbit'),
      atMost(0.7),
    ],
    [
      "quantised pack ÷ gltfpack's best: time at 20 Mbit/s",
      overGltfpack('quantised', 'ms', '20mbit'),
      atMost(0.65),
    ],
    [
      "lossless pack ÷ gltfpack's best: time on loopback",
      overGltfpack('lossless', 'ms', 'loopback'),
      atMost(1.2),
    ],
    ['lossless pack ÷ only fetching it: time at 20 Mbit/s', slow('lossless', 'lossless-floor'), atMost(1.3)],
    ['stock loose OBJ ÷ lossless pack: time at 20 Mbit/s', slow('obj', 'lossless'), atLeast(4)],
    ['loose folder ÷ stock loose OBJ: time at 20 Mbit/s', slow('folder', 'obj'), atMost(1)],
    ...PACKS.flatMap((id) => [
      [`${id} pack: longest task on the worse network, ms`, longestTask(figure, id), atMost(25)],
      [
        `${id} pack ÷ merged GLB with \`gltf\` kept: heap`,
        figure(id, 'heap') / figure('merged', 'heap'),
        atMost(1),
      ],
      [
        `${id} pack ÷ merged GLB with only \`gltf.scene\` kept: heap`,
        figure(id, 'heap') / figure('merged', 'sceneHeap'),
        atMost(1),
      ],
    ]),
  ].map(([title, ...rest]) => [`${name}: ${title}`, ...rest]);
}

function geometryTargets(figure) {
  const overPack = (route) => figure(route, 'ms', 'loopback') / figure('small-pack', 'ms', 'loopback');
  return [
    ['1,000 requests by the stock loader ÷ a pack: time on loopback', overPack('small-stock'), atLeast(10)],
    ['1,000 requests by three-bundles ÷ a pack: time on loopback', overPack('small-folder'), atLeast(10)],
    ...['pack', 'folder'].flatMap((form) =>
      Object.entries(GROWTH).map(([key, name]) => [
        `10,000 ÷ 1,000 resources in a ${form}: ${name}`,
        figure(`${form}-10k`, key) / figure(`${form}-1k`, key),
        atMost(12),
      ]),
    ),
  ];
}

function buildTargets(builds) {
  const ratio = (a, b, key) => builds[a]?.[key] / builds[b]?.[key];
  return [
    ['First optimised build of the helmet, s', builds['helmet-first']?.ms / 1000, atMost(30)],
    ['Unchanged build of the helmet, s', builds['helmet-again']?.ms / 1000, atMost(3)],
    ['Unchanged ÷ first build of the helmet', ratio('helmet-again', 'helmet-first', 'ms'), atMost(0.1)],
    ...MESH_PACKS.flatMap((form) => [
      [
        `A million triangles, ${form}: builds that failed in a heap of ${HEAP_MB} MB`,
        builds[`million-${form}`] ? 0 : 1,
        atMost(0),
      ],
      ...Object.entries({ ms: 'time', peakBytes: 'peak memory' }).map(([key, name]) => [
        `A million ÷ 100,000 triangles, ${form}: ${name} to pack`,
        ratio(`million-${form}`, `tenth-${form}`, key),
        atMost(12),
      ]),
    ]),
  ];
}

function levelTargets({ title, count, plain, static: joined }) {
  const rows = [
    ['draw calls with `static`', count === 600 ? joined.calls : undefined, atMost(60)],
    ['PSNR of static beside plain, dB', joined.psnr, atLeast(50)],
    ['static ÷ plain, JavaScript for a frame', joined.frameMs / plain.frameMs, atMost(0.1)],
    ['static ÷ plain, time to load', joined.ms / plain.ms, atMost(1)],
    ['longest task with `static`, ms', joined.taskMs, atMost(50)],
  ];
  return rows.map(([measure, ...rest]) => [`${title}: ${measure}`, ...rest]);
}

/** Each target that the run has figures for, as `{ title, value, target, met }`. */
export function judge({ routes, builds, code, viteApps = {}, streaming, levels = [] }, suites) {
  const figuresOf = (prefix) => (name, key, network) => {
    const route = routes[prefix + name] ?? {};
    return (network ? route[network] : Object.values(route)[0])?.[key];
  };
  const rows = [
    ...kitTargets('Kit', figuresOf('')),
    ...kitTargets('Large kit', figuresOf('large/')),
    ...geometryTargets(figuresOf('')),
    ...MESH_PACKS.map((id) => [
      `A million triangles, ${id}: longest task, ms`,
      longestTask(figuresOf('million/'), id),
      atMost(50),
    ]),
    ...suites.flatMap(({ asset, prefix }) => (asset ? assetTargets(asset, figuresOf(prefix)) : [])),
    ...splitTargets(figuresOf('split/')),
    ...streamingTargets(streaming),
    ...levels.flatMap(levelTargets),
    ...(builds ? buildTargets(builds) : []),
    [
      'Code that a baked pack needs, kB',
      code && Object.values(code).reduce((a, b) => a + b, 0) / 1000,
      atMost(BUDGETS.coreKb),
    ],
    ...Object.values(viteApps).map(({ title, ours, peer }) => [
      `${title}: a Vite app's code ÷ the same app's on GLTFLoader`,
      ours / peer,
      atMost(BUDGETS.viteRatio),
    ]),
  ];
  return rows
    .filter(([, value]) => value !== undefined && !Number.isNaN(value))
    .map(([title, value, { target, holds }]) => ({ title, value, target, met: holds(value) }));
}
