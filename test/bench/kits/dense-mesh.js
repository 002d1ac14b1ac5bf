/** A lumpy, slightly rough ring as an OBJ with normals, the same in every run. `triangles` is a multiple of 1,000. */
export function denseObj(triangles) {
  const quads = triangles / 2;
  let rows = Math.floor(Math.sqrt(quads / 2));
  while (quads % rows !== 0) rows--;
  const columns = quads / rows;
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff - 0.5;
  const corner = (row, column) => {
    const index = (row % rows) * columns + (column % columns) + 1;
    return `${index}//${index}`;
  };

  const [positions, normals, faces] = [[], [], []];
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      // The jitter keeps a predictor from doing better than it would on a scan.
      const u = ((column + random() / 2) / columns) * 2 * Math.PI;
      const v = ((row + random() / 2) / rows) * 2 * Math.PI;
      const thickness = 0.4 + 0.05 * Math.sin(7 * u) * Math.cos(5 * v) + random() / columns / 2;
      const normal = [Math.cos(v) * Math.cos(u), Math.sin(v), Math.cos(v) * Math.sin(u)];
      const centre = [Math.cos(u), 0, Math.sin(u)];
      positions.push(`v ${normal.map((n, axis) => (centre[axis] + n * thickness).toFixed(6)).join(' ')}`);
      normals.push(`vn ${normal.map((n) => n.toFixed(4)).join(' ')}`);
      const [near, far] = [corner(row, column), corner(row + 1, column + 1)];
      faces.push(
        `f ${near} ${corner(row + 1, column)} ${far}`,
        `f ${near} ${far} ${corner(row, column + 1)}`,
      );
    }
  }
  return Buffer.from(`${[...positions, ...normals, ...faces].join('\n')}\n`);
}
