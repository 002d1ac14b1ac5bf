import { expect } from 'chai';
import sharp from 'sharp';
import { mayHaveAlpha } from '../../lib/formats/image-contents.ts';
import { quadrants } from '../support/png.js';

const ENCODINGS = {
  PNG: (image) => image.png(),
  'PNG with a palette': (image) => image.png({ palette: true }),
  'grey PNG': (image) => image.toColourspace('b-w').png(),
  WebP: (image) => image.webp(),
  'WebP with metadata': (image) => image.withMetadata().webp(),
  AVIF: (image) => image.avif({ effort: 0 }),
};

describe('mayHaveAlpha', () => {
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    it(`tells a see-through ${name} from an opaque one`, async () => {
      const opaque = await sharp(quadrants()).removeAlpha().toBuffer();
      expect(mayHaveAlpha(await encode(sharp(quadrants())).toBuffer())).to.equal(true);
      expect(mayHaveAlpha(await encode(sharp(opaque)).toBuffer())).to.equal(false);
    });
  }
});
