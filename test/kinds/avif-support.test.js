import { expect } from 'chai';
import { SQUARE_OBJ, bytesOf, fixture, gltfSquare } from '../support/samples.js';
import { FORMS, Site } from '../support/site.js';

const AVIF = fixture('quadrants.avif');

const FILES = {
  'a.avif': AVIF,
  'square.obj': SQUARE_OBJ,
  'square.mtl': 'newmtl décor\nmap_Kd a.avif',
  'square.gltf': gltfSquare({
    materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }],
    textures: [{ source: 0 }],
    images: [{ uri: 'a.avif' }],
  }),
};

function removeAvifDecoder() {
  const decode = createImageBitmap;
  window.createImageBitmap = async (blob, options) => {
    if ((await blob.slice(4, 8).text()) === 'ftyp') throw new DOMException('No decoder', 'InvalidStateError');
    return decode(blob, options);
  };
}

const failureOf = (page, ref) => page.evaluate((name) => probe.failure(lib.load(name)), ref);

describe('An AVIF image', () => {
  for (const form of FORMS) {
    it(`fails itself and its models with advice, in a browser that has no decoder, ${form.title}`, async () => {
      const page = await (await new Site().bundle('a.bundle', FILES, form)).open(form.options);
      await page.evaluate(removeAvifDecoder);
      for (const ref of [
        'texture!a.bundle/a.avif',
        'mesh!a.bundle/square.obj',
        'object!a.bundle/square.gltf',
      ]) {
        const { code, message } = await failureOf(page, ref);
        expect(code, ref).to.equal('UNSUPPORTED');
        expect(message).to.include('a.avif').and.include('--textures webp');
      }
      expect(await page.evaluate(() => warnings)).to.deep.equal([]);
    });
  }

  it('is BAD_FILE when it is damaged, or is another format in the same container', async () => {
    const heic = bytesOf([0, 0, 0, 16], 'ftypheic', new Uint8Array(40));
    const page = await new Site({ 'app/cut.avif': AVIF.subarray(0, -20), 'app/heic.avif': heic }).open();
    expect((await failureOf(page, 'texture!cut.avif')).code).to.equal('BAD_FILE');
    await page.evaluate(removeAvifDecoder);
    expect((await failureOf(page, 'texture!heic.avif')).code).to.equal('BAD_FILE');
  });
});
