import { expect } from 'chai';
import { isCutOff } from '../../lib/formats/image-contents.ts';
import { quadrants } from '../support/png.js';
import { bytesOf, fixture } from '../support/samples.js';

const JPEG = fixture('quadrants.jpg');

const IMAGES = {
  PNG: quadrants(),
  JPEG,
  'progressive JPEG': fixture('progressive.jpg'),
  'JPEG with a thumbnail': bytesOf([0xff, 0xd8, 0xff, 0xe1, 0, 6, 0xff, 0xd8, 0xff, 0xd9], JPEG.subarray(2)),
  GIF: fixture('quadrants.gif'),
  WebP: fixture('quadrants.webp'),
  BMP: fixture('quadrants.bmp'),
};

describe('isCutOff', () => {
  for (const [name, bytes] of Object.entries(IMAGES)) {
    it(`finds every cut in the pixels of a ${name}, and lets bytes follow a whole one`, () => {
      expect(isCutOff(bytes)).to.equal(false);
      expect(isCutOff(bytesOf(bytes, 'more'))).to.equal(false);
      for (let length = 34; length < bytes.length - 4; length++)
        expect(isCutOff(bytes.subarray(0, length)), `cut at ${length}`).to.equal(true);
    });
  }
});
