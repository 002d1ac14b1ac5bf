import { expect } from 'chai';
import fc from 'fast-check';
import {
  LINEAR_128,
  LINEAR_HALF,
  expectFault,
  expectFilled,
  facingAreas,
  valuesOf,
} from '../support/model-data.js';
import { SQUARE, bytesOf } from '../support/samples.js';
import { parseObj } from '../support/parse-model.js';

const parse = (...lines) => parseObj(bytesOf(lines.flat().join('\n')));
const CORNERS = ['v -1 -1 0', 'v 1 -1 0', 'v 1 1 0', 'v -1 1 0'];
const polygon = (points) =>
  parse(
    points.map(([x, y]) => `v ${x} ${y} 0`),
    `f ${points.map((_, at) => at + 1).join(' ')}`,
  );

describe('An OBJ file', () => {
  it('has a concave face filled inside its outline, whichever corner comes first', () => {
    const outline = '0,0 3,0 3,3 2,3 2,1 1,1 1,3 0,3'.split(' ').map((point) => point.split(','));
    outline.forEach((_, first) =>
      expectFilled(polygon([...outline.slice(first), ...outline.slice(0, first)]), 7),
    );
  });

  it('has any star-shaped face filled to its area, wound as it was written', () => {
    const radii = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 4, maxLength: 24 });
    fc.assert(
      fc.property(radii, fc.constantFrom(1, -1), (list, turn) => {
        const step = (turn * 2 * Math.PI) / list.length;
        const areas = facingAreas(
          polygon(list.map((radius, at) => [radius * Math.cos(at * step), radius * Math.sin(at * step)])),
        );
        const area = list.reduce(
          (sum, radius, at) => sum + (radius * list.at(at - 1) * Math.sin(step)) / 2,
          0,
        );
        expect(areas.reduce((sum, one) => sum + one)).to.be.closeTo(area, 1e-3);
        expect(Math.min(...areas.map((one) => one * turn))).to.be.above(-1e-4);
      }),
    );
  });

  it('counts a negative index back from the vertices so far', () => {
    expect(valuesOf(parse(CORNERS, 'f -4 -3 -2 -1', 'v 9 9 9'), 'position')).to.deep.equal(SQUARE);
  });

  it('may use vertices before it lists them', () => expectFilled(parse('f 1 2 3 4', CORNERS), 4));

  it('keeps the normals of v//vn, and computes those that are zero or not numbers', () => {
    const model = parse(CORNERS, 'vn 0 1 0', 'vn 0 0 0', 'vn -1.#IND nan nan', 'f 1//1 2//2 3//3');
    expect(valuesOf(model, 'normal')).to.deep.equal([0, 1, 0, 0, 0, 1, 0, 0, 1]);
    expect(valuesOf(model, 'uv')).to.equal(undefined);
  });

  it('may number UVs and normals that it never writes', () =>
    expectFilled(parse(CORNERS, 'f 1/1/1 2/2/2 3/3/3'), 2));

  it('is smooth inside a smoothing group, even across a UV seam, and flat outside one', () => {
    const roof = (first, second) =>
      valuesOf(
        parse(
          'v 0 0 0',
          'v 0 1 0',
          'v -1 0 -1',
          'v 1 0 -1',
          'vt 0 0',
          'vt 1 1',
          first,
          'f 1/1 2/1 3/1',
          second,
          'f 1/2 4/2 2/2',
        ),
        'normal',
      ).slice(0, 3);
    expect(roof('s 1', '')).to.deep.equal([0, 0, 1]);
    expect(roof('s on', '')).to.deep.equal([0, 0, 1]);
    expect(roof('s 1', 's 2')).to.deep.equal([-0.7071, 0, 0.7071]);
    expect(roof('s off', '')).to.deep.equal([-0.7071, 0, 0.7071]);
  });

  it('has sRGB vertex colours, up to 1 or up to 255, and white where a vertex has none', () => {
    const colors = (color) => valuesOf(parse('v 0 0 0', `v 1 0 0 ${color}`, 'v 0 1 0', 'f 1 2 3'), 'color');
    expect(colors('1 0.5 0')).to.deep.equal([1, 1, 1, 1, LINEAR_HALF, 0, 1, 1, 1]);
    expect(colors('255 128 0')).to.deep.equal([1, 1, 1, 1, LINEAR_128, 0, 1, 1, 1]);
  });

  it('keeps faces, lines and points apart, under the name of their object or group', () => {
    const { nodes, geometries } = parse(
      CORNERS,
      'o left wing',
      'f 1 2 3',
      'l 1 2 3',
      'g tip',
      'p 4',
      'g',
      'f 1 3 4',
    );
    expect(
      nodes.slice(1).map(({ type, name, geometry }) => [type, name, geometries[geometry].index.length]),
    ).to.deep.equal([
      ['Mesh', 'left wing', 6],
      ['LineSegments', 'left wing', 4],
      ['Points', 'tip', 1],
    ]);
  });

  it('is a point cloud when it has only vertices', () =>
    expect(parse(CORNERS).nodes[1].type).to.equal('Points'));

  it('has one group for each material, however often it returns to it', () => {
    const model = parse(
      CORNERS,
      'usemtl Material #25',
      'f 1 2 3',
      'usemtl b # why',
      'f 1 3 4',
      'usemtl Material #25',
      'f 2 3 4',
    );
    expect(model.materials).to.deep.equal(['Material #25', 'b']);
    expect(model.geometries[0].groups).to.deep.equal([
      [0, 6, 0],
      [6, 3, 1],
    ]);
  });

  it('may name several libraries, with spaces or quotes', () => {
    const { libraries } = parse('mtllib my ship.mtl "b c.MTL" d.mtl', 'mtllib d.mtl', CORNERS);
    expect(libraries).to.deep.equal(['my ship.mtl', 'b c.MTL', 'd.mtl']);
  });

  it('may continue lines, end them in comments, and write decimal commas', () => {
    expectFilled(parse('v 0,0 0 0 # first', 'V 0,5 0 0#second', 'v 0 \\', '4 0', 'f 1 2 \\', ' 3 # 4 5'), 1);
    expectFilled(parse(CORNERS, 'f 1 2 3#4 5'), 2);
  });

  it('takes 32-bit indices above 65,535 vertices', () => {
    const { index } = parse(Array(65_536).fill('v 0 0 0')).geometries[0];
    expect(index).to.be.instanceOf(Uint32Array);
    expect(index.at(-1)).to.equal(65_535);
  });

  it('loses only the blemished part, with one warning for each kind', () => {
    for (const [lines, warning] of [
      [['f 1 3', 'f 2 4'], /line 6: a face needs three.* 2 in all/],
      [['f 1 2 9'], /line 6: it uses 9/],
      [['f 0 1 2'], /"0" names no vertex/],
      [['v nan 0 0', 'o other', 'f 1 2 5'], /"nan" is not a number/],
      [['surf 0 1 0 1 1 2 3 4', 'surf 0 1 0 1 1 2 3 4'], /free-form surfaces/],
      [['curv 0 1 1 2'], /curves/],
    ]) {
      const model = parse(CORNERS, 'f 1 2 3 4', ...lines);
      expectFilled(model, 4);
      expect([model.geometries.length, model.warnings.length], lines[0]).to.deep.equal([1, 1]);
      expect(model.warnings[0][1]).to.match(warning);
    }
    expectFilled(parse(CORNERS, 'vt 0 0', 'f 1/1 2/1 3/1 4/7'), 4);
    expect(valuesOf(parse('v 1 2 3', 'v nan nan nan'), 'position')).to.deep.equal([1, 2, 3]);
  });

  it('is refused when it counts from 0, or when most of its faces are wrong', () => {
    expectFault(() => parse(CORNERS, 'f 0 1 2', 'f 1 2 3', 'f 3 2 1'), /"0" names no vertex/);
    expectFault(() => parse(CORNERS, 'f 1 2 3', 'f 1 2 8', 'f 1 2 9'), /line 6: it uses 8/);
  });

  it('keeps objects apart whose groups have one name', () => {
    const { nodes } = parse(CORNERS, 'o Chair', 'g all', 'f 1 2 3', 'o Table', 'g all', 'f 1 3 4');
    expect(nodes.slice(1).map(({ name }) => name)).to.deep.equal(['Chair', 'Table']);
  });

  it('fails with the line of its fault', () => {
    expectFault(() => parse(CORNERS, 'f 1 2 5'), /line 5: it uses 5, but the file has 4 vertices/);
    expectFault(() => parse(CORNERS, 'f 0 1 2'), /line 5: "0" names no vertex/);
    expectFault(() => parse(CORNERS, 'f 1 2 -5'), /line 5: "-5" names no vertex/);
    expectFault(() => parse(CORNERS, 'f 1 2'), /line 5: a face needs three/);
    expectFault(() => parse('', 'v 1 two 3'), /line 2: "two" is not a number/);
    expectFault(() => parse('v 1 2'), /line 1: a number is missing/);
    expectFault(() => parse(CORNERS, 'surf 0 1 0 1 1 2 3 4'), /export the model as polygons/);
  });

  it('says what it holds when that is no model', () => {
    expectFault(() => parse('version https://git-lfs.github.com/spec/v1'), /git lfs pull/);
  });
});
