import { NETWORKS } from '../harness/link.js';
import { SUITES } from '../suites/index.js';

export const number = (value, digits = 0) =>
  value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });

function table(title, [head, ...rows]) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  const rule = head.map((_, at) => (at === 0 ? '---' : '---:'));
  return [`### ${title}`, '', ...[head, rule, ...rows].map(line)].join('\n');
}

function suiteTable({ title, routes: titles }, routes) {
  const ids = Object.keys(titles).filter((id) => routes[id]);
  if (ids.length === 0) return undefined;
  const networks = Object.keys(routes[ids[0]]);
  const column = (head, key, { network = networks[0], unit = 1, digits } = {}) => [
    head,
    ...ids.map((id) => (key in routes[id][network] ? number(routes[id][network][key] / unit, digits) : '')),
  ];
  const columns = [
    ['Route', ...ids.map((id) => titles[id])],
    column('Models', 'models'),
    column('Triangles', 'triangles'),
    column('kB sent', 'bytes', { unit: 1000 }),
    column('Requests', 'requests'),
    ...networks.map((network) => column(`Ready, ${NETWORKS[network].title}, ms`, 'ms', { network })),
    ...networks.map((network) =>
      column(`Longest task, ${NETWORKS[network].title}, ms`, 'taskMs', { network }),
    ),
    column(`Longest task's CPU time, ${NETWORKS[networks[0]].title}, ms`, 'taskCpuMs'),
    column('Heap, MB', 'heap', { unit: 1e6, digits: 2 }),
    column('Heap with only `gltf.scene`, MB', 'sceneHeap', { unit: 1e6, digits: 2 }),
    column('`index`, ms', 'indexMs'),
    column('`pack`, ms', 'packMs'),
  ].filter(([, ...cells]) => cells.some(Boolean));
  return table(
    title,
    columns[0].map((_, row) => columns.map((cells) => cells[row])),
  );
}

export function markdown({ kit, browser, cpu, rounds, routes, code, targets, failures }) {
  return [
    `${kit ? `Kit: ${kit}. ` : ''}Chromium ${browser} on ${cpu}. Medians of ${rounds} round${rounds === 1 ? '' : 's'}.`,
    ...Object.values(SUITES).map((suite) => suiteTable(suite, routes)),
    code &&
      table('Code that a baked pack needs', [
        ['File', 'Bytes, brotli 11'],
        ...Object.entries(code).map(([path, size]) => [path, number(size)]),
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
