import { expect } from 'chai';
import { corpusFile, describeWithCorpus } from '../support/corpus.js';
import { expectFault } from '../support/model-data.js';
import { prwm } from '../support/samples.js';
import { parsePrwm } from '../support/parse-model.js';

describe('A PRWM file', () => {
  it('has every encoding, size and flag of an attribute, in either byte order', () => {
    const attributes = [
      ['a', 0x01, Float32Array.of(1.5)],
      ['bb', 0x53, Int8Array.of(-1, 2)],
      ['ccc', 0x24, Int16Array.of(-300, 2, 3)],
      ['dddd', 0xb6, Int32Array.of(-70_000, 2, 3, 4)],
      ['e', 0x47, Uint8Array.of(200)],
      ['f', 0x08, Uint16Array.of(60_000)],
      ['g', 0x8a, Uint32Array.of(4e9)],
    ];
    const index = Uint32Array.of(0, 0, 0);
    for (const big of [false, true]) {
      expect(parsePrwm(prwm({ big, count: 1, attributes, index })).geometries[0]).to.deep.equal({
        attributes: attributes.map(([name, , array]) => ({
          name,
          array,
          itemSize: array.length,
          normalized: name === 'bb' || name === 'e',
        })),
        index,
      });
    }
  });

  it('may have no index', () => {
    expect(parsePrwm(prwm({ index: null })).geometries[0]).not.to.have.property('index');
  });

  it('fails when it is cut off anywhere', () => {
    const bytes = prwm();
    for (let length = 0; length < bytes.length; length++)
      expectFault(() => parsePrwm(bytes.subarray(0, length)), /PRWM model/);
  });

  it('fails on a later version, an unknown encoding or a wrong index', () => {
    expectFault(() => parsePrwm(prwm().fill(2, 0, 1)), /version 2/, 'UNSUPPORTED');
    expectFault(
      () => parsePrwm(prwm({ attributes: [['a', 0x02, new Float32Array(4)]] })),
      /unknown encoding 2/,
    );
    expectFault(
      () => parsePrwm(prwm({ index: Uint16Array.of(0, 1, 4) })),
      /1 face with a vertex that is missing/,
    );
  });
});

describeWithCorpus("The PRWM format's own samples", () => {
  for (const [name, vertices, indices] of [
    ['cube', 24, 36],
    ['stanford-bunny', 2491, 14_832],
  ]) {
    it(`give equal arrays in both byte orders: ${name}`, () => {
      const [little, big] = ['le', 'be'].map(
        (order) => parsePrwm(corpusFile(`prwm/${name}.${order}.prwm`)).geometries[0],
      );
      expect(little.attributes.find((one) => one.name === 'position').array).to.have.length(vertices * 3);
      expect(little.index).to.have.length(indices);
      expect(big).to.deep.equal(little);
    });
  }
});
