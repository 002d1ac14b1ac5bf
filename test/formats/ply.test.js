import { expect } from 'chai';
import { LINEAR_128, expectFault, expectFilled, valuesOf } from '../support/model-data.js';
import { SQUARE, SQUARE_PLY, binaryPly, bytesOf } from '../support/samples.js';
import { parsePly } from '../support/parse-model.js';

/** The square's vertices, and then one more element. */
const parse = (element, properties, ...rows) =>
  parsePly(
    bytesOf(
      [
        'ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z',
        `element ${element} ${rows.length}`,
        ...properties.map((property) => `property ${property}`),
        'end_header\n-1 -1 0\n1,0 -1 0\n1 1 0\n-1 1 0',
        ...rows,
      ].join('\n'),
    ),
  );
const INDICES = 'list uchar int vertex_indices';

describe('A PLY file', () => {
  it('gives the same model in either byte order, and with CRLF in its header', () => {
    const model = parsePly(binaryPly());
    expect(valuesOf(model, 'position')).to.deep.equal(SQUARE);
    expect(valuesOf(model, 'color')).to.deep.equal([1, 0, 0, 0, 1, 0, 0, 0, 1, ...Array(3).fill(LINEAR_128)]);
    expectFilled(model, 4);
    expect(parsePly(binaryPly({ big: true }))).to.deep.equal(model);
    expect(parsePly(binaryPly({ newline: '\r\n' }))).to.deep.equal(model);
  });

  it('has a concave face of five corners filled inside its outline', () => {
    const text = SQUARE_PLY.replace('vertex 4', 'vertex 5').replace('4 0 1 2 3', '0 0 0 0 0\n5 0 1 2 4 3');
    expectFilled(parsePly(bytesOf(text)), 3);
  });

  it('has strips wound one way, with -1 between them', () => {
    expectFilled(parse('tristrips', ['list int int vertex_indices'], '8 0 1 3 2 -1 0 1 2'), 6);
  });

  it('gets normals where it has none', () => {
    expect(valuesOf(parse('face', [INDICES], '3 0 1 2'), 'normal').slice(0, 3)).to.deep.equal([0, 0, 1]);
  });

  it('may give colours and UVs for each face', () => {
    const properties = [INDICES, 'list uchar float texcoord', 'uchar red', 'uchar green', 'uchar blue'];
    const model = parse(
      'face',
      properties,
      '3 0 1 2 6 0 0 1 0 1 1 255 0 0',
      '3 0 2 3 6 0.5 0.5 1 1 0 1 0 0 255',
    );
    expect(valuesOf(model, 'uv')).to.deep.equal([0, 0, 1, 0, 1, 1, 0.5, 0.5, 1, 1, 0, 1]);
    expect(valuesOf(model, 'color').slice(6, 12)).to.deep.equal([1, 0, 0, 0, 0, 1]);
    expectFilled(model, 4);
  });

  it('is lines when it has only edges, and points when it has neither', () => {
    const lines = parse('edge', ['int vertex1', 'int vertex2'], '0 1', '1 3');
    expect([lines.nodes[0].type, ...lines.geometries[0].index]).to.deep.equal(['LineSegments', 0, 1, 1, 3]);
    expect(parse('face', [INDICES]).nodes[0].type).to.equal('Points');
  });

  it('names its texture in a comment, in any script', () => {
    const { materials } = parsePly(
      bytesOf(SQUARE_PLY.replace('element', 'comment TextureFile mur à 壁.png\nelement')),
    );
    expect(materials[0].maps.map.path).to.equal('mur à 壁.png');
  });

  it('fails when it is cut off anywhere', () => {
    const bytes = binaryPly();
    for (let length = 0; length < bytes.length; length++)
      expectFault(() => parsePly(bytes.subarray(0, length)), /PLY file/);
  });

  it('fails on a wrong header, number or index', () => {
    expectFault(() => parse('face', ['list uchar integer vertex_indices']), /line 8 of its header/);
    expectFault(() => parse('face', [INDICES], '3 0 1 x'), /"x" where a number should be/);
    expectFault(() => parse('face', [INDICES], '3 0 1 4'), /1 face with a vertex that is missing/);
    expectFault(() => parse('face', ['int flags'], '0'), /no vertex_indices/);
  });

  it('fails when its rows hold more than its header declares', () => {
    expectFault(
      () => parsePly(bytesOf(SQUARE_PLY.replace('property float s\nproperty float t\n', ''))),
      /more values at line 11/,
    );
  });
});
