import { bytesOf } from './samples.js';

/** A bumpy square of `2 * side * side` triangles. Every coordinate is exact as a float and in decimals. */
export function grid(side) {
  const points = [];
  const faces = [];
  for (let y = 0; y <= side; y++) {
    for (let x = 0; x <= side; x++) {
      const at = points.push([x / 8, y / 8, ((x * 7 + y * 13) % 5) / 16]) - 1;
      if (x < side && y < side) faces.push([at, at + 1, at + side + 2], [at, at + side + 2, at + side + 1]);
    }
  }
  return { points, faces };
}

const plyHeader = (format, { points, faces }) =>
  `ply\nformat ${format} 1.0\nelement vertex ${points.length}\nproperty float x\nproperty float y\nproperty float z\n` +
  `element face ${faces.length}\nproperty list uchar int vertex_indices\nend_header\n`;

const lines = (rows, write) => rows.map((row, at) => `${write(row, at)}\n`).join('');

/** A grid as each kind of file, none with normals. */
export const GRID_FILES = {
  'parts.obj': ({ points, faces }) =>
    lines(points, (point) => `v ${point.join(' ')}`) +
    lines(
      faces,
      (face, at) => `${at === faces.length / 2 ? 'o top\n' : ''}f ${face.map((n) => n + 1).join(' ')}`,
    ),
  'text.ply': (mesh) =>
    plyHeader('ascii', mesh) +
    lines(mesh.points, (point) => point.join(' ')) +
    lines(mesh.faces, (face) => `3 ${face.join(' ')}`),
  'binary.ply'(mesh) {
    const faces = Buffer.alloc(mesh.faces.length * 13, 3);
    mesh.faces.forEach((face, at) =>
      face.forEach((n, place) => faces.writeInt32LE(n, at * 13 + 1 + place * 4)),
    );
    const points = new Uint8Array(new Float32Array(mesh.points.flat()).buffer);
    return Buffer.concat([bytesOf(plyHeader('binary_little_endian', mesh)), points, faces]);
  },
  'text.stl'({ points, faces }) {
    const corners = (face) => lines(face, (n) => `vertex ${points[n].join(' ')}`);
    return `solid\n${lines(faces, (face) => `facet normal 0 0 0\nouter loop\n${corners(face)}endloop\nendfacet`)}endsolid\n`;
  },
  'binary.stl'({ points, faces }) {
    const bytes = Buffer.alloc(84 + faces.length * 50);
    bytes.writeUInt32LE(faces.length, 80);
    faces.forEach((face, at) =>
      face
        .flatMap((n) => points[n])
        .forEach((value, place) => bytes.writeFloatLE(value, 96 + at * 50 + place * 4)),
    );
    return bytes;
  },
};
