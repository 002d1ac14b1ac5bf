import { expect } from 'chai';
import { flipBlocks } from '../../lib/formats/bc-blocks.js';
import { tidyDds } from '../../lib/formats/dds.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { expectFault } from '../support/model-data.js';
import { dds } from '../support/samples.js';

const tidy = (header, length) => tidyDds(dds(header, new Uint8Array(length)), DEFAULT_LIMITS);

describe('A DDS file', () => {
  it('names its encoding by FourCC, by DXGI number or by masks', () => {
    const encodings = (codes) => codes.map((code) => tidy({ code }, 1024).encoding).join(' ');
    expect(encodings(['DXT1', 'DXT3', 'DXT5', 'ATI1', 'ATI2'])).to.equal('BC1 BC2 BC3 BC4 BC5');
    expect(encodings([72, 74, 77, 80, 83, 95, 96, 99, 28, 87, 88])).to.equal(
      'BC1 BC2 BC3 BC4 BC5 BC6U BC6S BC7 BGRA BGRA BGRA',
    );
    expect(tidy({ masks: [24, 0xff0000, 0xff00, 0xff] }, 768).encoding).to.equal('BGRA');
  });

  it('needs the bytes of every level and face', () => {
    // 16, 8, 4, 2 and 1 pixels take 16 + 4 + 1 + 1 + 1 blocks.
    expect(tidy({ code: 'DXT1', levels: 5 }, 23 * 8).buffer.byteLength).to.equal(128 + 23 * 8);
    expectFault(
      () => tidy({ code: 'DXT1', levels: 5 }, 23 * 8 - 1),
      /needs 184 bytes of pixels, and has 183/,
    );
    expectFault(() => tidy({ code: 77, cube: true }, 256), /needs 1536 bytes/);
  });

  it('is refused where WebGL could not take it', () => {
    expectFault(() => tidy({ code: 2 }, 4096), /DXGI format 2/, 'UNSUPPORTED');
    expectFault(() => tidy({ code: 'DXT1', width: 6 }, 32), /multiples of 4/, 'UNSUPPORTED');
    expectFault(() => tidy({ code: 'DXT1', width: 32_768 }, 8), /limits.imageSize/, 'LIMIT');
    expectFault(() => tidy({ code: 'DXT1', width: 8, height: 4, cube: true }, 96), /not square/);
  });

  it('is turned over inside its blocks', () => {
    const flipped = (encoding, height, ...bytes) => {
      const data = Uint8Array.from(bytes);
      expect(flipBlocks([{ data, width: 4, height }], encoding)).to.equal(true);
      return [...data];
    };
    expect(flipped('BC1', 4, 9, 8, 7, 6, 1, 2, 3, 4)).to.deep.equal([9, 8, 7, 6, 4, 3, 2, 1]);
    expect(flipped('BC1', 8, 9, 8, 7, 6, 1, 2, 3, 4, 0, 0, 0, 0, 5, 6, 7, 8)).to.deep.equal([
      0, 0, 0, 0, 8, 7, 6, 5, 9, 8, 7, 6, 4, 3, 2, 1,
    ]);
    expect(flipped('BC1', 2, 9, 8, 7, 6, 1, 2, 3, 4)).to.deep.equal([9, 8, 7, 6, 2, 1, 3, 4]);
    expect(flipped('BC2', 4, 1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, 0, 1, 2, 3, 4)).to.deep.equal([
      7, 8, 5, 6, 3, 4, 1, 2, 0, 0, 0, 0, 4, 3, 2, 1,
    ]);
    // Rows of twelve bits: 0x123, 0x456, 0x789 and 0xabc.
    expect(flipped('BC4', 4, 9, 8, 0x23, 0x61, 0x45, 0x89, 0xc7, 0xab)).to.deep.equal([
      9, 8, 0xbc, 0x9a, 0x78, 0x56, 0x34, 0x12,
    ]);
  });
});
