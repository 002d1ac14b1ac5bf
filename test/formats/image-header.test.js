import { expect } from 'chai';
import { readImageSize } from '../../lib/formats/image-header.js';
import { RED, png } from '../support/png.js';
import { fixture } from '../support/samples.js';

const NAMES = [
  'quadrants.jpg',
  'progressive.jpg',
  'quadrants.gif',
  'quadrants.bmp',
  'quadrants.avif',
  'quadrants.webp',
  'lossy.webp',
  'alpha.webp',
];

describe("An image's header", () => {
  it('gives its size before it is decoded', () => {
    expect(readImageSize(png(3, 300, () => RED))).to.deep.equal({ width: 3, height: 300 });
    for (const name of NAMES)
      expect(readImageSize(fixture(name)), name).to.deep.equal({ width: 16, height: 16 });
  });

  it('gives that size or none when it is cut off', () => {
    for (const bytes of NAMES.map(fixture))
      for (let length = 0; length < bytes.length; length++)
        expect(readImageSize(bytes.subarray(0, length))?.width ?? 16).to.equal(16);
  });
});
