const atMost = (limit) => ({ target: `${limit} or less`, holds: (value) => value <= limit });
const atLeast = (limit) => ({ target: `${limit} or more`, holds: (value) => value >= limit });
const below = (limit) => ({ target: `under ${limit}`, holds: (value) => value < limit });

/** Each target that the run has figures for, as `{ title, value, target, met }`. */
export function judge({ routes, code }) {
  const figure = (route, key, network) =>
    (network ? routes[route]?.[network] : Object.values(routes[route] ?? {})[0])?.[key];
  const ratio = (a, b, key, network) => figure(a, key, network) / figure(b, key, network);
  const slow = (a, b) => ratio(a, b, 'ms', '20mbit');
  const fast = (a, b) => ratio(a, b, 'ms', 'loopback');
  const packs = [
    ['lossless', 'Lossless pack'],
    ['quantised', 'Quantised pack'],
  ];
  const growth = [
    ['ms', 'load time'],
    ['heap', 'heap'],
    ['indexMs', '`index` time'],
    ['packMs', '`pack` time'],
  ];

  const rows = [
    ['Lossless pack ÷ gltfpack: bytes', ratio('lossless', 'gltfpack', 'bytes'), atMost(1)],
    ['Lossless pack ÷ gltfpack: time at 20 Mbit/s', slow('lossless', 'gltfpack'), atMost(1)],
    ['Quantised pack ÷ gltfpack: bytes', ratio('quantised', 'gltfpack', 'bytes'), atMost(0.7)],
    ['Quantised pack ÷ gltfpack: time at 20 Mbit/s', slow('quantised', 'gltfpack'), atMost(0.8)],
    ['Quantised pack ÷ gltfpack: time on loopback', fast('quantised', 'gltfpack'), atMost(1)],
    ...packs.map(([id, name]) => [
      `${name} ÷ its floor: time at 20 Mbit/s`,
      slow(id, `${id}-floor`),
      atMost(1.15),
    ]),
    ['Stock loose OBJ ÷ lossless pack: time at 20 Mbit/s', slow('obj', 'lossless'), atLeast(4)],
    ['Stock loose OBJ ÷ loose folder: time at 20 Mbit/s', slow('obj', 'folder'), atLeast(1.3)],
    [
      '1,000 requests by the stock loader ÷ a pack: time on loopback',
      fast('small-stock', 'small-pack'),
      atLeast(10),
    ],
    [
      '1,000 requests by three-bundles ÷ a pack: time on loopback',
      fast('small-folder', 'small-pack'),
      atLeast(10),
    ],
    ...['pack', 'folder'].flatMap((form) =>
      growth.map(([key, name]) => [
        `10,000 ÷ 1,000 resources in a ${form}: ${name}`,
        ratio(`${form}-10k`, `${form}-1k`, key),
        atMost(12),
      ]),
    ),
    ...packs.map(([id, name]) => [
      `${name}: longest task on the worse network, ms`,
      Math.max(...Object.values(routes[id] ?? {}).map(({ taskMs }) => taskMs)),
      below(50),
    ]),
    ...packs.flatMap(([id, name]) => [
      [`${name} ÷ merged GLB with \`gltf\` kept: heap`, ratio(id, 'merged', 'heap'), atMost(1)],
      [
        `${name} ÷ merged GLB with only \`gltf.scene\` kept: heap`,
        figure(id, 'heap') / figure('merged', 'sceneHeap'),
        atMost(1),
      ],
    ]),
    [
      'Code that a baked pack needs, kB',
      code && Object.values(code).reduce((a, b) => a + b) / 1000,
      atMost(25),
    ],
  ];
  return rows
    .filter(([, value]) => Number.isFinite(value))
    .map(([title, value, { target, holds }]) => ({ title, value, target, met: holds(value) }));
}
