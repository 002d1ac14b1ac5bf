import { expect } from 'chai';
import { photo } from '../support/photo.js';
import { QUAD_OBJ } from '../support/ship.js';
import { FORMS, Site } from '../support/site.js';

const FILES = {
  'mesh/chairs/quad.obj': QUAD_OBJ,
  'texture/a #1.png': photo(8),
  'notes/captions.vtt': 'WEBVTT',
  'logo.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>',
};

for (const form of FORMS) {
  describe(`list and url, ${form.title}`, () => {
    const open = async () => (await new Site().bundle('a.bundle', FILES, form)).open(form.options);

    it('list gives references that load, however the bundle is spelled', async () => {
      const page = await open();
      const lists = await page.evaluate(() =>
        Promise.all(['a.bundle', 'a.bundle/', 'bundle!a.bundle'].map(lib.list)),
      );
      for (const list of lists)
        expect(list).to.include.members(['mesh!a.bundle/chairs/quad.obj', 'texture!a.bundle/a #1.png']);
      const failure = await page.evaluate((refs) => probe.failure(lib.acquire(refs)), lists[0]);
      expect(failure.code).to.equal('none: it loaded');
    });

    it('url gives one address for a file, with or without a prefix, until it is unloaded', async () => {
      const page = await open();
      const seen = await page.evaluate(async () => {
        const widthOf = async (src) => {
          const image = Object.assign(new Image(), { src });
          return image.decode().then(() => image.width);
        };
        const ref = 'texture!a.bundle/a #1.png';
        const [first, second] = await Promise.all([ref, ref].map(lib.url));
        return {
          isSame: first === second,
          widths: [await widthOf(first), await widthOf(await lib.url('a.bundle/logo.svg'))],
          text: await (await fetch(await lib.url('a.bundle/notes/captions.vtt'))).text(),
          unloads: [ref, ref, 'a.bundle/logo.svg'].map(lib.unload),
          lasts: await fetch(first).then(
            ({ ok }) => ok,
            () => false,
          ),
        };
      });
      expect(seen).to.deep.equal({
        isSame: true,
        widths: [8, 7],
        text: 'WEBVTT',
        unloads: [true, false, true],
        lasts: !form.pack,
      });
    });

    it('each rejects with an error that names what is wrong', async () => {
      const page = await open();
      for (const [call, name, code, message] of [
        ['list', 'b.bundle', 'NOT_FOUND', /b\.bundle/],
        ['list', 'a.bundle/mesh', 'NOT_FOUND', /a\.bundle\/mesh/],
        ['list', undefined, 'UNSUPPORTED', /is no name/],
        ['url', undefined, 'UNSUPPORTED', /is no name/],
        ['url', 'bundle!a.bundle', 'UNSUPPORTED', /is a bundle/],
        ['url', 'texture!a.bundle/b.png', 'NOT_FOUND', /b\.png/],
        ['url', 'a.bundle/notes/caption.vtt', 'NOT_FOUND', /caption\.vtt/],
        ['url', 'b.bundle/logo.svg', 'NOT_FOUND', /b\.bundle/],
        ...(form.pack ? [['url', 'mesh!a.bundle/chairs/quad.obj', 'UNSUPPORTED', /was baked/]] : []),
      ]) {
        const error = await page.evaluate((args) => probe.failure(lib[args[0]](args[1])), [call, name]);
        expect(error, `${call}(${name}): ${error.message}`).to.include({ ours: true, code });
        expect(error.message).to.match(message);
      }
    });
  });
}
