import { expect } from 'chai';
import { expectFault, expectFilled, valuesOf } from '../support/model-data.js';
import { SQUARE_STL, binaryStl, bytesOf } from '../support/samples.js';
import { parseStl } from '../support/parse-model.js';

const parse = (text) => parseStl(bytesOf(text));

describe('An STL file', () => {
  it('may be binary under a header that starts as text does, and have bytes to spare', () => {
    const model = parse(SQUARE_STL);
    expectFilled(model, 4);
    expect(parseStl(binaryStl('solid square'))).to.deep.equal(model);
    expect(parseStl(bytesOf(binaryStl('solid square'), '\r\n'))).to.deep.equal(model);
    expect(parseStl(bytesOf(binaryStl('solid faceted square'), '\r\n'))).to.deep.equal(model);
  });

  it('may be in capitals, on one line, in several solids, or with decimal commas', () => {
    const forms = [
      SQUARE_STL.toUpperCase(),
      SQUARE_STL.replaceAll('\n', ' '),
      SQUARE_STL.replace('endfacet', 'endfacet\nendsolid vertex\nsolid facet'),
      SQUARE_STL.replaceAll('.', ','),
    ];
    for (const text of forms) expect(parse(text), text).to.deep.equal(parse(SQUARE_STL));
  });

  it('gets normals in place of any that are zero, absent or not numbers', () => {
    for (const normal of ['normal 0 0 0', 'normal nan nan nan', 'normal 1 -1.#IND 0', 'normal 1 inf 0', ''])
      expect(parse(SQUARE_STL.replaceAll('normal 0 0 1', normal)), normal).to.deep.equal(parse(SQUARE_STL));
  });

  it("has face colours in Materialise's form", () => {
    expect(valuesOf(parseStl(binaryStl('COLOR=\xff\xff\xff\xff', 31)), 'color').slice(0, 3)).to.deep.equal([
      1, 0, 0,
    ]);
  });

  it('fails when it is cut off, or has no facet that is a triangle', () => {
    expectFault(() => parseStl(binaryStl().subarray(0, -1)), /cut off/);
    expectFault(() => parse(SQUARE_STL.slice(0, 150)), /cut off/);
    expectFault(
      () => parse(SQUARE_STL.replaceAll('vertex 1.0 1.0 0', 'vertex 1.0 1.0')),
      /2 faces with a vertex that is missing/,
    );
    expectFault(() => parse('solid\nendsolid'), /no faces/);
  });
});
