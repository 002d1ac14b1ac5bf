/** A wavy sheet of `side` by `side` squares, two triangles each, with a normal and a UV at each vertex. */
export function denseSheet(side) {
  const [position, normal, uv, index] = [[], [], [], []];
  for (let row = 0; row <= side; row++) {
    for (let column = 0; column <= side; column++) {
      const [u, v] = [column / side, row / side];
      const slope = Math.cos(9 * u + 7 * v * v);
      const length = Math.hypot(0.9 * slope, 1, 1.4 * v * slope);
      position.push(u, 0.1 * Math.sin(9 * u + 7 * v * v), v);
      normal.push((-0.9 * slope) / length, 1 / length, (-1.4 * v * slope) / length);
      uv.push(u, v);
      const at = row * (side + 1) + column;
      if (row < side && column < side)
        index.push(at, at + side + 1, at + 1, at + 1, at + side + 1, at + side + 2);
    }
  }
  return { position, normal, uv, index };
}

const rows = (values, size, write) =>
  Array.from({ length: values.length / size }, (_, row) =>
    write(values.slice(row * size, (row + 1) * size), row),
  );

const bytesOf = (Type, values) => Buffer.from(new Type(values).buffer);

function obj({ position, normal, uv, index }) {
  const line = (keyword) => (values) => `${keyword} ${values.map((value) => value.toFixed(6)).join(' ')}`;
  return [
    ...rows(position, 3, line('v')),
    ...rows(uv, 2, line('vt')),
    ...rows(normal, 3, line('vn')),
    ...rows(index, 3, (face) => `f ${face.map((at) => `${at + 1}/${at + 1}/${at + 1}`).join(' ')}`),
  ].join('\n');
}

function ply({ position, normal, index }) {
  const header = [
    'ply',
    'format binary_little_endian 1.0',
    `element vertex ${position.length / 3}`,
    ...['x', 'y', 'z', 'nx', 'ny', 'nz'].map((name) => `property float ${name}`),
    `element face ${index.length / 3}`,
    'property list int int vertex_indices',
    'end_header\n',
  ];
  const vertices = rows(position, 3, (point, row) => [...point, ...normal.slice(row * 3, row * 3 + 3)]);
  return Buffer.concat([
    Buffer.from(header.join('\n')),
    bytesOf(Float32Array, vertices.flat()),
    bytesOf(Int32Array, rows(index, 3, (face) => [3, ...face]).flat()),
  ]);
}

function stl({ position, normal, index }) {
  const bytes = Buffer.alloc(84 + (50 * index.length) / 3);
  bytes.writeUInt32LE(index.length / 3, 80);
  index.forEach((vertex, corner) => {
    const start = 84 + 50 * Math.floor(corner / 3);
    for (let axis = 0; axis < 3; axis++) {
      bytes.writeFloatLE(normal[vertex * 3 + axis], start + 4 * axis);
      bytes.writeFloatLE(position[vertex * 3 + axis], start + 12 * (1 + (corner % 3)) + 4 * axis);
    }
  });
  return bytes;
}

/** By extension, what writes a sheet as a file. */
export const SHEET_WRITERS = { obj, ply, stl };
