import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { storedEntriesOf } from '../formats/stored/pins.js';
import { eventually } from '../support/command.js';
import { answer, inPieces, on, reset } from '../support/faults.js';
import { shade } from '../support/photo.js';
import { png } from '../support/png.js';
import { SQUARE_OBJ, bytesOf } from '../support/samples.js';
import { Site } from '../support/site.js';

const FILES = {
  'square.obj': SQUARE_OBJ,
  'square.mtl': 'newmtl décor\nKd 1 1 1\nmap_Kd a.png',
  'a.png': png(512, 512, (x, y) => [
    ...[0, 1, 2].map((channel) => (x < 384 ? shade(x, y, 0) : shade(x * y, x, 0)) + 8 * channel),
    255,
  ]),
  'shader/first.glsl': 'first',
  'shader/second.glsl': 'second',
};

/** A page whose pack stops one byte before its end, until `finish` is called with the rest, or `cut`. */
async function withHeldPack(flags, options, files = FILES) {
  const site = await new Site().bundle('a.bundle', files, { pack: flags });
  const pack = readFileSync(site.path('bundles/a.bundle.prwb'));
  const page = await site.open({ packed: true, retries: 0, ...options });
  const held = {};
  site.server.intercept = on(
    '.prwb',
    ({ response }) => {
      response.writeHead(200, { 'Content-Length': pack.length }).write(pack.subarray(0, -1));
      return Object.assign(held, {
        finish: () => response.end(pack.subarray(-1)),
        cut: () => response.destroy(),
        closed: new Promise((resolve) => response.on('close', resolve)),
      });
    },
    1,
  );
  return { site, page, held };
}

const failureOf = (page, ref) =>
  page.evaluate((name) => probe.failure(name ? lib.load(name) : lib.settled()), ref);

describe('A pack that is still downloading', () => {
  it('resolves a load whose own entries are there, and settled() only at its end', async () => {
    const { page, held } = await withHeldPack([]);
    const early = await page.evaluate(async () => {
      const text = await lib.load('shader!a.bundle/first.glsl');
      window.settled = lib.settled().then(() => 'settled');
      return [
        text,
        await Promise.race([window.settled, new Promise((late) => setTimeout(late, 100, 'waiting'))]),
      ];
    });
    expect(early).to.deep.equal(['first', 'waiting']);
    held.finish();
    expect(await page.evaluate(() => window.settled)).to.equal('settled');
  });

  it('fails settled() when it breaks off, and is asked for again by the next load that needs more', async () => {
    const { page, held } = await withHeldPack([]);
    await page.evaluate(() => lib.load('shader!a.bundle/first.glsl'));
    held.cut();
    expect((await failureOf(page)).code).to.equal('NETWORK');
    expect((await failureOf(page, 'texture!a.bundle/a.png')).code).to.equal('none: it loaded');
    expect((await failureOf(page)).code).to.equal('none: it loaded');
  });

  it('fails only the load that needs a damaged entry', async () => {
    const site = await new Site().bundle('a.bundle', FILES, { pack: [] });
    const pack = readFileSync(site.path('bundles/a.bundle.prwb'));
    pack[storedEntriesOf(pack).find(({ id }) => id === 'shader/first.glsl').start] ^= 1;
    const page = await site.write({ 'bundles/a.bundle.prwb': pack }).open({ packed: true });
    expect((await failureOf(page, 'mesh!a.bundle/square.obj')).code).to.equal('none: it loaded');
    expect((await failureOf(page, 'shader!a.bundle/first.glsl')).message).to.include(
      'first.glsl fails its checksum',
    );
  });

  it('is read whole first if it has no checksums', async () => {
    const site = await new Site().bundle('a.bundle', FILES, { pack: ['--format', 'bndl'] });
    const cut = readFileSync(site.path('bundles/a.bundle.bndl')).subarray(0, -9);
    const page = await site.open({ bundles: { 'a.bundle': 'a.bundle.bndl' } });
    site.server.intercept = on('.bndl', (exchange) => inPieces()({ ...exchange, body: () => cut }));
    expect((await failureOf(page, 'shader!a.bundle/first.glsl')).message).to.include('cut off');
  });
});

describe('Previews', () => {
  for (const textures of ['avif', 'ktx2']) {
    it(`sharpen in place, with their clones and settings, and leave nothing behind: ${textures}`, async () => {
      const { page, held } = await withHeldPack(['--textures', textures], { previews: true });
      const first = await page.evaluate(async () => {
        probe.drawMaterial(new THREE.MeshBasicMaterial());
        const before = probe.renderer.info.memory.textures;
        const mesh = await lib.load('mesh!a.bundle/square.obj');
        const { map } = mesh.material;
        window.seen = { before, mesh, map, copy: Object.assign(map.clone(), { name: 'mine' }) };
        probe.draw(mesh);
        return map.image.width;
      });
      expect(first).to.be.at.most(128);
      held.finish();
      const last = await page.evaluate(async () => {
        await lib.settled();
        const { before, mesh, map, copy } = window.seen;
        // The top left corner, with a pixel for each texel.
        const drawn = [map, copy].map((texture) => {
          texture.repeat.set(1 / 8, 1 / 8);
          texture.offset.y = 7 / 8;
          return probe.drawTexture(texture)[0];
        });
        const state = [
          mesh.material.map === map,
          map.image.width,
          copy.name,
          map.isCompressedTexture === true,
        ];
        const used = probe.renderer.info.memory.textures - before;
        copy.dispose();
        lib.unload('mesh!a.bundle/square.obj');
        return {
          drawn,
          state,
          textures: [used, probe.renderer.info.memory.textures - before],
          error: probe.renderer.getContext().getError(),
        };
      });
      expect(last).to.deep.include({
        state: [true, 512, 'mine', textures === 'ktx2'],
        textures: [1, 0],
        error: 0,
      });
      for (const color of last.drawn)
        color.forEach((value, channel) => expect(value).to.be.closeTo(shade(16, 16, 0) + 8 * channel, 12));
    });
  }

  it('have their code fetched before any pack is asked for', async () => {
    const site = new Site();
    await site.open({ previews: true });
    await eventually(() => /dense-meshes/.test(site.server.requested('/dist/').sort()));
  });

  it('stop on unload', async () => {
    const flags = ['--textures', 'avif'];
    const stopped = await withHeldPack(flags, { previews: true });
    await stopped.page.evaluate(
      async () => (
        await lib.load('mesh!a.bundle/square.obj'),
        lib.unload('mesh!a.bundle/square.obj'),
        lib.settled()
      ),
    );
    await stopped.held.closed;
  });

  it('tell once of a cut link, and sharpen when it is back, asked or not', async () => {
    for (const isAsked of [true, false]) {
      const { site, page, held } = await withHeldPack(['--textures', 'webp'], { previews: true });
      await page.evaluate(async () => {
        window.heard = [];
        lib.on('error', ({ message }) => window.heard.push(message));
        window.map = (await lib.load('mesh!a.bundle/square.obj')).material.map;
      });
      site.server.intercept = on('.prwb', reset);
      held.cut();
      expect((await failureOf(page)).code).to.equal('NETWORK');
      if (isAsked) expect((await failureOf(page)).code).to.equal('NETWORK');
      site.server.intercept = undefined;
      if (!isAsked) await page.waitForFunction(() => window.map.image.width === 512);
      const [width, heard] = await page.evaluate(() =>
        lib.settled().then(() => [window.map.image.width, window.heard]),
      );
      expect([width, heard.length]).to.deep.equal([512, 1]);
      expect(heard[0]).to.include('a.bundle.prwb');
    }
  });
});

/** Rough ground as binary PLY, which takes some hundred kB however it is packed. */
function terrain(side) {
  const points = Float32Array.from(
    { length: 3 * side * side },
    (_, at) => Math.sin(at * at) + [Math.floor(at / 3) % side, 0, Math.floor(at / 3 / side)][at % 3],
  );
  const faces = new DataView(new ArrayBuffer(17 * (side - 1) ** 2));
  for (let face = 0; face < (side - 1) ** 2; face++) {
    const corner = face + Math.floor(face / (side - 1));
    faces.setUint8(17 * face, 4);
    [0, side, side + 1, 1].forEach((step, at) => faces.setInt32(17 * face + 1 + 4 * at, corner + step, true));
  }
  const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${side * side}\nproperty float x\nproperty float y\nproperty float z\nelement face ${(side - 1) ** 2}\nproperty list uchar int vertex_indices\nend_header\n`;
  return bytesOf(header, points, new Uint8Array(faces.buffer));
}

describe('A large mesh', () => {
  for (const flags of [[], ['--optimize']]) {
    it(`has the same values decoded whole, as it arrives, and where WebAssembly is forbidden ${flags}`, async () => {
      const site = await new Site().bundle('a.bundle', { 'ground.ply': terrain(330) }, { pack: flags });
      const pack = readFileSync(site.path('bundles/a.bundle.prwb'));
      expect(pack.length).to.be.above(260_000);
      await site.serve();
      const load = async (send, headers = {}) => {
        Object.assign(site.server, {
          intercept: on('.prwb', send),
          headers: { 'Cache-Control': 'no-store', ...headers },
          requests: [],
        });
        const page = await site.open({ packed: true });
        const values = await page.evaluate(async () => {
          const { describeDeeply } = await import('/support/describe-deeply.js');
          return describeDeeply(await lib.load('geometry!a.bundle/ground.ply'), true);
        });
        return {
          values,
          asScript: site.server.requested('/dist/amd/chunks/').some((name) => name.includes('script')),
        };
      };
      const whole = await load(answer(pack, 'application/octet-stream'));
      expect(whole.asScript).to.equal(false);
      expect(await load(inPieces({ pieces: 12 }))).to.deep.equal(whole);
      const strict = await load(inPieces(), { 'Content-Security-Policy': "script-src 'self'" });
      expect(strict).to.deep.equal({ ...whole, asScript: true });
    });
  }
});

describe('A large mesh that was decoded as it arrived, and then failed its checksum,', () => {
  /** Loads the mesh from a host whose first answer has the attribute `normal` renamed, which still decodes. */
  async function loadDamaged(name) {
    const files = { 'ground.ply': terrain(330), 'shader/first.glsl': 'first' };
    const site = await new Site().bundle('a.bundle', files, { pack: [] });
    const pack = readFileSync(site.path('bundles/a.bundle.prwb'));
    const { start, content } = storedEntriesOf(pack).find(({ id }) => id === 'ground.ply');
    const damaged = Buffer.from(pack);
    damaged.write('mormal', pack.indexOf('normal', start));
    const page = await site.write({ [`bundles/${name}`]: pack }).open({ bundles: { 'a.bundle': name } });
    const held = start + content.length - 1;
    let finish;
    const sendDamaged = ({ response }) => {
      response
        .writeHead(200, { 'Content-Length': pack.length, 'Cache-Control': 'no-store' })
        .write(damaged.subarray(0, held));
      return (finish = () => response.end(damaged.subarray(held)));
    };
    site.server.intercept = on('.prwb', sendDamaged, 1);
    await page.evaluate(async () => {
      window.attributes = () =>
        lib.load('geometry!a.bundle/ground.ply').then(
          ({ attributes }) => Object.keys(attributes).sort(),
          ({ code }) => code,
        );
      window.first = window.attributes();
      await lib.load('shader!a.bundle/first.glsl');
      await new Promise((idle) => requestIdleCallback(idle));
    });
    finish();
    return page.evaluate(async () => [await window.first, await window.attributes()]);
  }

  it('is not delivered, and the next load gets the right one', async () => {
    expect(await loadDamaged('a.bundle.prwb')).to.deep.equal(['BAD_FILE', ['normal', 'position']]);
  });

  it('is decoded again when the pack is fetched again past the cache', async () => {
    const right = ['normal', 'position'];
    expect(await loadDamaged('a.bundle.0123456789ab.prwb')).to.deep.equal([right, right]);
  });
});
