import { expect } from 'chai';
import { parseLegacyModel } from '../../lib/formats/legacy/legacy-model.js';
import { expectFilled, valuesOf } from '../support/model-data.js';
import { SQUARE, SQUARE_PLY, SQUARE_STL, binaryPly, binaryStl, bytesOf, prwm } from '../support/samples.js';
import { parsePly, parsePrwm, parseStl } from '../support/parse-model.js';

function expectWarning({ warnings }, code, pattern) {
  expect(warnings?.map((warning) => warning[0])).to.deep.equal([code]);
  expect(warnings[0][1]).to.match(pattern);
}

const cloud = (type, names, ...rows) =>
  parsePly(
    bytesOf(
      `ply\nformat ascii 1.0\nelement vertex ${rows.length}\nproperty float x\nproperty float y\nproperty float z\n`,
      ...names.map((name) => `property ${type} ${name}\n`),
      `end_header\n${rows.join('\n')}`,
    ),
  );
const RGB = ['red', 'green', 'blue'];

describe('A blemish in a PLY, STL, PRWM or format 3 file', () => {
  it('is a warning where bytes are left over', () => {
    for (const [parse, bytes] of [
      [parsePly, binaryPly()],
      [parseStl, binaryStl()],
      [parsePrwm, prwm()],
    ]) {
      expect(parse(bytes)).not.to.have.property('warnings');
      expectWarning(parse(bytesOf(bytes, 'abcde')), 'LEFT_OUT', /5 more bytes/);
    }
    expectWarning(parsePly(bytesOf(SQUARE_PLY, '\n3 0 1 2')), 'LEFT_OUT', /more than its header/);
  });

  it("is a warning where a texture's name is in a legacy code page", () => {
    const text = SQUARE_PLY.replace('element', 'comment TextureFile \xe9.png\nelement');
    expectWarning(parsePly(Buffer.from(text, 'latin1')), 'TEXT_ENCODING', /UTF-8/);
  });

  it('costs only the faces or points that it touches', () => {
    const vertices = [...SQUARE, null, 0, 0];
    const position = ['position', 0x21, Float32Array.of(...SQUARE, NaN, 0, 0)];
    for (const model of [
      parseStl(bytesOf(SQUARE_STL.replace('vertex 1.0 1.0 0', 'vertex nan 1.0 0'))),
      ...[4, 9].flatMap((bad) => [
        parseLegacyModel({ vertices, faces: [0, 0, 1, bad, 0, 0, 1, 2] }),
        parsePrwm(prwm({ count: 5, attributes: [position], index: Uint16Array.of(0, 1, bad, 0, 1, 2) })),
      ]),
    ]) {
      expectFilled(model, 2);
      expectWarning(model, 'LEFT_OUT', /has 1 face /);
    }
    const points = cloud('float', [], 'nan 0 0', '1 2 3');
    expect(valuesOf(points, 'position')).to.deep.equal([1, 2, 3]);
    expectWarning(points, 'LEFT_OUT', /1 point /);
  });

  it('does not decide the range of colours, or the origin', () => {
    expect(valuesOf(cloud('float', RGB, '0 0 0 1 0 1', '1 0 0 9 1 0'), 'color')).to.deep.equal([
      1, 0, 1, 1, 1, 0,
    ]);
    expectWarning(cloud('float', RGB, '0 0 0 255 1 128'), 'GUESSED', /0 to 255/);
    const scan = cloud('float', [], '0 0 0', ...[1, 2, 3, 4, 5].map((digit) => `5412345.${digit} 0 0`));
    expect(valuesOf(scan, 'position')[3] + scan.nodes[0].transform[0]).to.be.closeTo(5412345.1, 1e-6);
  });

  it('is named where alpha is dropped, or STL colours and counts are guessed', () => {
    expectWarning(cloud('uchar', [...RGB, 'alpha'], '0 0 0 1 2 3 128'), 'LEFT_OUT', /alpha/);
    const red = parseStl(binaryStl('VCG', 0xfc00));
    expect(valuesOf(red, 'color').slice(0, 3)).to.deep.equal([1, 0, 0]);
    expectWarning(red, 'GUESSED', /VisCAM/);
    const uncounted = parseStl(binaryStl().fill(0, 80, 84));
    expectFilled(uncounted, 4);
    expectWarning(uncounted, 'GUESSED', /counts no faces/);
  });
});
