import { NETWORKS } from '../harness/link.js';
import { STREAMING_COLUMNS } from './streaming.js';

export const number = (value, digits = 0) =>
  value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });

function table(title, [head, ...rows]) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  const rule = head.map((_, at) => (at === 0 ? '---' : '---:'));
  return [`### ${title}`, '', ...[head, rule, ...rows].map(line)].join('\n');
}

function suiteTable({ title, prefix = '', routes: titles }, routes) {
  const ids = Object.keys(titles).filter((id) => routes[prefix + id]);
  if (ids.length === 0) return undefined;
  const rows = ids.map((id) => routes[prefix + id]);
  const networks = Object.keys(NETWORKS);
  const column = (head, key, { network, unit = 1, digits } = {}) => [
    head,
    ...rows
      .map((row) => (network ? row[network] : Object.values(row)[0])?.[key])
      .map((value) => (value === undefined ? '' : number(value / unit, digits))),
  ];
  const columns = [
    ['Route', ...ids.map((id) => titles[id])],
    column('Models', 'models'),
    column('Triangles', 'triangles'),
    column('kB sent', 'bytes', { unit: 1000 }),
    column('Of that, code', 'codeBytes', { unit: 1000 }),
    column('kB with gzip', 'gzipBytes', { unit: 1000 }),
    column('Requests', 'requests'),
    column('Round trips', 'trips'),
    ...networks.map((network) => column(`Ready, ${NETWORKS[network].title}, ms`, 'ms', { network })),
    column('Sharp, ms', 'settledMs'),
    column('PSNR, dB', 'psnr', { digits: 1 }),
    column('Close-ups alone, dB', 'closePsnr', { digits: 1 }),
    column('Images on the GPU, MB', 'gpuBytes', { unit: 1e6, digits: 1 }),
    ...networks.map((network) =>
      column(`Longest task, ${NETWORKS[network].title}, ms`, 'taskMs', { network }),
    ),
    column("Longest task's CPU time, ms", 'taskCpuMs'),
    column('Heap, MB', 'heap', { unit: 1e6, digits: 2 }),
    column('Heap with only `gltf.scene`, MB', 'sceneHeap', { unit: 1e6, digits: 2 }),
    column('Files in memory after release, kB', 'heldBytes', { unit: 1000 }),
    column('`index`, ms', 'indexMs'),
    column('`pack`, ms', 'packMs'),
  ].filter(([, ...cells]) => cells.some(Boolean));
  return table(
    title,
    columns[0].map((_, row) => columns.map((cells) => cells[row])),
  );
}

const cellsOf = (figures, columns) =>
  columns.map(([, key, unit = 1, digits]) => (key in figures ? number(figures[key] / unit, digits) : ''));

function streamingTable([scene, rows]) {
  return table(`Streaming: ${scene}`, [
    ['Picture', ...STREAMING_COLUMNS.map(([head]) => head)],
    ...Object.entries(rows).map(([name, figures]) => [name, ...cellsOf(figures, STREAMING_COLUMNS)]),
  ]);
}

const LEVEL_COLUMNS = [
  ['Draw calls', 'calls'],
  ['Triangles drawn', 'triangles'],
  ['GPU memory, MB', 'gpuBytes', 1e6, 1],
  ['PSNR, dB', 'psnr', 1, 1],
  ['JavaScript for a frame, ms', 'frameMs', 1, 2],
  ['Ready, ms', 'ms'],
  ['Longest task, ms', 'taskMs'],
  ["Longest task's CPU time, ms", 'taskCpuMs'],
];

const levelsTable = (levels) =>
  table('Levels', [
    ['Level', ...LEVEL_COLUMNS.map(([head]) => head)],
    ...levels.flatMap((level) => [
      [level.title, ...cellsOf(level.plain, LEVEL_COLUMNS)],
      ['The same with `static`', ...cellsOf(level.static, LEVEL_COLUMNS)],
    ]),
  ]);

export function markdown(results, suites) {
  const { kit, browser, cpu, rounds, routes, builds, code, viteApps, targets, failures } = results;
  return [
    `${kit ? `Kit: ${kit}. ` : ''}Chromium ${browser} on ${cpu}. Medians of ${rounds} round${rounds === 1 ? '' : 's'}.`,
    ...suites.map((suite) => suiteTable(suite, routes)),
    ...Object.entries(results.streaming ?? {}).map(streamingTable),
    results.levels && levelsTable(results.levels),
    builds &&
      table('Packing, once each', [
        ['Build', 'Seconds', 'Peak memory of the process, MB', 'Pack, kB'],
        ...Object.values(builds).map(({ title, ms, peakBytes, bytes }) => [
          title,
          number(ms / 1000, 1),
          number(peakBytes / 1e6),
          number(bytes / 1000),
        ]),
      ]),
    code &&
      table('Code that a baked pack needs', [
        ['File', 'Bytes, brotli 11'],
        ...Object.entries(code).map(([path, size]) => [path, number(size)]),
      ]),
    viteApps &&
      table('Code that a Vite app downloads, three included', [
        ['Model', 'three-bundles, kB with gzip', 'GLTFLoader with no decoder, kB with gzip'],
        ...Object.values(viteApps).map(({ title, ours, peer }) => [
          title,
          number(ours / 1000, 1),
          number(peer / 1000, 1),
        ]),
      ]),
    targets.length > 0 &&
      table('Targets', [
        ['Measure', 'Measured', 'Target', 'Result'],
        ...targets.map(({ title, value, target, met }) => [
          title,
          number(value, 2),
          target,
          met ? 'met' : '**missed**',
        ]),
      ]),
    ...Object.entries(failures).map(([id, reason]) => `**${id} failed.** ${reason}`),
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** The functions with the most self time in the CPU samples of `rounds` loads. */
export function profileTable(title, samples, rounds) {
  const totals = new Map();
  for (const { place, ms } of samples) totals.set(place, (totals.get(place) ?? 0) + ms / rounds);
  const top = [...totals].sort(([, a], [, b]) => b - a).slice(0, 30);
  return table(title, [
    ['Function', 'Self time in one load, ms'],
    ...top.map(([place, ms]) => [place, number(ms, 1)]),
  ]);
}
