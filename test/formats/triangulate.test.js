import { expect } from 'chai';
import { triangulate } from '../../lib/formats/triangulate.ts';
import { seededRandom } from '../support/faults.js';

const fill = (points) =>
  triangulate(
    points.flatMap(([x, y]) => [x, y, 0]),
    [...points.keys()],
  );

function areaOf(points, triangles) {
  let area = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const [a, b, c] = triangles.slice(at, at + 3).map((corner) => points[corner]);
    area += Math.abs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
  }
  return area;
}

describe('A polygon of many corners', () => {
  it('is filled exactly if it is a comb, though each of its points is doubled', () => {
    const teeth = Array.from({ length: 100 }, (_, at) => [
      [1, 2 * at],
      [9, 2 * at],
      [9, 2 * at + 1],
      [1, 2 * at + 1],
    ]);
    const points = [[0, 0], ...teeth.flat(), [0, 199]].flatMap((point) => [point, point]);
    expect(areaOf(points, fill(points))).to.equal(199 + 100 * 8);
  });

  it('is filled as a fan if it crosses or retraces itself all over', () => {
    const random = seededRandom(3);
    const few = Array.from({ length: 5 }, () => [random(), random()]);
    for (const pointAt of [() => [random(), random()], () => few[Math.floor(5 * random())]]) {
      const points = Array.from({ length: 300 }, pointAt);
      expect(fill(points)).to.deep.equal(points.slice(2).flatMap((_, at) => [0, at + 1, at + 2]));
    }
  });
});
