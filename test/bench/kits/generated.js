/** Rows and columns of vertices that make a file of 2 to 5 kB. */
const GRIDS = [
  [5, 6],
  [6, 6],
  [6, 7],
  [7, 7],
  [7, 8],
];

function terrain([rows, columns], random) {
  const round = (value) => Number(value.toFixed(4));
  const [position, normal, uv, index] = [[], [], [], []];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      position.push(...[column + random() / 2, random(), row + random() / 2].map(round));
      const slope = [random() - 0.5, 1, random() - 0.5];
      normal.push(...slope.map((value) => round(value / Math.hypot(...slope))));
      uv.push(round(column / (columns - 1)), round(row / (rows - 1)));
      const at = row * columns + column;
      if (row > 0 && column > 0) index.push(at, at - columns, at - 1, at - 1, at - columns, at - columns - 1);
    }
  }
  const floats = (itemSize, array) => ({ itemSize, type: 'Float32Array', array });
  return {
    metadata: { version: 4.6, type: 'BufferGeometry' },
    type: 'BufferGeometry',
    data: {
      attributes: { position: floats(3, position), normal: floats(3, normal), uv: floats(2, uv) },
      index: { type: 'Uint16Array', array: index },
    },
  };
}

/** `count` BufferGeometry JSON files, no two alike and the same in every run, with what a load must find. */
export function generateGeometries(count) {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff;
  const files = new Map();
  let triangles = 0;
  for (let at = 0; at < count; at++) {
    const geometry = terrain(GRIDS[at % GRIDS.length], random);
    triangles += geometry.data.index.array.length / 3;
    files.set(`geometry/tile-${at}.json`, Buffer.from(JSON.stringify(geometry)));
  }
  return { files, expected: { models: count, triangles: [triangles, triangles], textured: 0 } };
}
