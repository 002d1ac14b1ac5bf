import { expect } from 'chai';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { decodeBc4 } from '../../lib/formats/bc-blocks.js';
import { tidyDds } from '../../lib/formats/dds.js';
import { flipEtcBlocks } from '../../lib/formats/etc.js';
import { readTga } from '../../lib/formats/tga.js';
import { bytesOf, dds } from '../support/samples.js';

/** What `read` gives, and the codes of its warnings. */
function withWarnings(read) {
  const codes = [];
  return [[...read((code) => codes.push(code))], ...codes];
}

describe('The pixels of an image', () => {
  const tga = (type, depth, descriptor, body, palette = [0, 0, 0, 0, 0]) => {
    const header = [0, type === 1 ? 1 : 0, type, ...palette, 0, 0, 0, 0, 1, 0, 1, 0, depth, descriptor];
    return withWarnings((warn) => readTga(bytesOf(header, body), warn).data);
  };
  const bgra = (masks, body) =>
    withWarnings(
      (warn) => new Uint8Array(tidyDds(dds({ masks, width: 1 }, body), DEFAULT_LIMITS, warn).buffer, 128),
    );

  it('come from a TGA palette that starts at any entry, or from grey and alpha', () => {
    expect(tga(1, 8, 0, [1, 2, 3, 7], [7, 0, 1, 0, 24])).to.deep.equal([[3, 2, 1, 255]]);
    expect(tga(3, 16, 8, [9, 100])).to.deep.equal([[9, 9, 9, 100]]);
  });

  it('come from any DDS masks', () => {
    expect(bgra([16, 0xf800, 0x7e0, 0x1f], [0xe0, 0xff])).to.deep.equal([[0, 255, 255, 255]]);
    expect(bgra([16, 0xff, 0, 0, 0xff00], [9, 100])).to.deep.equal([[9, 9, 9, 100]]);
  });

  it('are opaque, with a warning, if all are clear', () => {
    expect(tga(2, 32, 8, [1, 2, 3, 0])).to.deep.equal([[3, 2, 1, 255], 'GUESSED']);
    expect(bgra([16, 0xff, 0, 0, 0xff00], [9, 0])).to.deep.equal([[9, 9, 9, 255], 'GUESSED']);
  });

  it('give a warning if bytes are left over', () => {
    expect(tga(3, 8, 0, [9, 0, 0, 0, 0])).to.deep.equal([[9, 9, 9, 255], 'LEFT_OUT']);
    expect(bgra([8, 0xff], [9, 0])).to.deep.equal([[9, 9, 9, 255], 'LEFT_OUT']);
  });

  it('lie between the ends of a BC4 block, or are 0 and 255 when those rise', () => {
    // The indices 1, 2, 6 and 7.
    const row = (...ends) => [
      ...decodeBc4({ data: bytesOf(ends, [0x91, 0x0f, 0, 0, 0, 0]), width: 4, height: 1 }),
    ];
    expect(row(70, 0)).to.deep.equal([0, 60, 20, 10]);
    expect(row(0, 50)).to.deep.equal([50, 10, 0, 255]);
  });

  it('are turned over inside an ETC block, whose halves change places', () => {
    const data = bytesOf([1, 2, 0xe0, 0, 0, 0, 0, 1], [0x12, 0x34, 0x56, 0x21, 0x01, 0x20, 0x03, 0]);
    expect(flipEtcBlocks(data, 4, true)).to.equal(true);
    expect([...data]).to.deep.equal([1, 2, 0, 0x70, 0, 0, 2, 0, 0x21, 0x43, 0x65, 0x05, 0x08, 0x40, 0x0c, 0]);
  });
});
