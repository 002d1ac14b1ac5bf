import { quadrants } from './png.js';

/** Piece `size` is a square pyramid with no floor, of half-width 3 × size and height 4 × size. */
function pyramid(size) {
  const [half, height] = [3 * size, 4 * size];
  return `mtllib ${size}.mtl
v ${-half} 0 ${half}
v ${half} 0 ${half}
v ${half} 0 ${-half}
v ${-half} 0 ${-half}
v 0 ${height} 0
vt 0 0
vt 1 0
vt 0.5 1
usemtl stone
${[1, 2, 3, 4].map((corner) => `f ${corner}/1 ${(corner % 4) + 1}/2 5/3`).join('\n')}
`;
}

/** Each of its four faces has a base of 6 × size and a slant height of 5 × size. */
export const pieceShape = (size) => ({
  area: 60 * size ** 2,
  min: [-3 * size, 0, -3 * size],
  max: [3 * size, 4 * size, 3 * size],
});

/** A game kit as they are sold: `mesh/1.obj` and onwards, each with an MTL of its own, and one image for all. */
export function kit(pieces) {
  const files = { 'mesh/atlas.png': quadrants() };
  for (let size = 1; size <= pieces; size++) {
    files[`mesh/${size}.obj`] = pyramid(size);
    files[`mesh/${size}.mtl`] = 'newmtl stone\nmap_Kd atlas.png\n';
  }
  return files;
}
