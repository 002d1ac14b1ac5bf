import { basename } from 'node:path';
import { expect } from 'chai';
import { writePack } from '../../lib/formats/pack/prwb-writer.ts';
import { storedEntriesOf } from '../formats/stored/pins.js';
import { answer, halfThenReset, reset, seededRandom, status } from '../support/faults.js';
import { openStage, streamedSite } from './streamed-site.js';

const onPieces = (fault) => (exchange) => exchange.path.includes('/pieces/') && fault(exchange);

async function damage(exchange) {
  const bytes = await exchange.body();
  bytes[bytes.length - 9] ^= 1;
  return answer(bytes, 'application/octet-stream')(exchange);
}

/** An app that shows the coarsest `tile`. */
async function withTile(site) {
  const page = await openStage(site);
  await page.evaluate(async () => void (window.tile = await stage.add('tile')));
  return page;
}

/** Looks closely at the tile. Gives the failure of `settled()`, if any, and what is then drawn. */
const look = (page) =>
  page.evaluate(async () => {
    const failure = await stage.settle().catch(({ code, message }) => `${code} ${message}`);
    const { errors, renderer } = stage;
    return { failure, state: stage.state(window.tile.mesh), errors, calls: renderer.info.render.calls };
  });

describe('Streaming, when things go wrong', () => {
  it('keeps the scene drawable on a cut link, and sharpens it unasked when the link is back', async () => {
    const site = await streamedSite();
    const page = await withTile(site);
    site.server.intercept = onPieces(reset);
    const cut = await look(page);
    expect(cut).to.include({ state: 'coarsest', calls: 1 });
    expect(cut.failure).to.match(/^NETWORK .*tile/);
    expect(cut.errors).to.have.length(2);
    site.server.intercept = undefined;
    await page.waitForFunction(() => stage.state(window.tile.mesh) === 'full');
    expect(await look(page)).to.deep.include({ failure: undefined, errors: cut.errors });
  });

  it('refuses a damaged level, and takes a sound one later', async () => {
    const site = await streamedSite();
    const page = await withTile(site);
    site.server.intercept = onPieces(damage);
    const refused = await look(page);
    expect(refused).to.include({ state: 'coarsest', calls: 1 });
    expect(refused.failure).to.match(/^BAD_FILE .*tile.*checksum/);
    site.server.intercept = undefined;
    expect(await look(page)).to.include({ failure: undefined, state: 'full' });
  });

  it('refuses a level that takes more than its entry says', async () => {
    const site = await streamedSite();
    const entries = storedEntriesOf(site.rootPack).map((entry) => {
      if (entry.id !== 'index.js') return entry;
      const index = JSON.parse(/\{.*\}/s.exec(Buffer.from(entry.content).toString())[0]);
      for (const { levels = [] } of Object.values(index.files))
        for (const row of levels.slice(1)) row[1] /= 2;
      return { ...entry, content: Buffer.from(`define([], ${JSON.stringify(index)});`) };
    });
    const root = basename(site.options.bundles['a.bundle']);
    site.server.intercept = (exchange) =>
      exchange.path.endsWith(root) && answer(writePack(entries), 'a/b')(exchange);
    const { failure, state, errors } = await look(await withTile(site));
    expect([state, errors.length]).to.deep.equal(['coarsest', 2]);
    for (const text of [failure, ...errors])
      expect(text).to.match(/^BAD_FILE .*tile.*a level takes \d+ bytes, and its entry says \d+/);
  });

  it('restores a lost context, with the levels that came meanwhile', async () => {
    const page = await openStage(await streamedSite());
    const seen = await page.evaluate(async () => {
      const { meshes } = await stage.add('row');
      await stage.settle(10);
      await stage.loseContext(() => stage.settle(0));
      const differences = [];
      for (const x of [0, 10, 20])
        differences.push(await stage.settle(x).then(() => stage.differenceFrom('row')));
      return { differences, states: meshes.map(stage.state) };
    });
    expect(seen).to.deep.equal({ differences: [0, 0, 0], states: ['full', 'full', 'full', 'coarsest'] });
  });

  it('leaves nothing on the GPU or in memory when a scene is released in the middle of a swap', async () => {
    const page = await openStage(await streamedSite());
    const seen = await page.evaluate(async () => {
      const [decode, bitmaps] = [createImageBitmap, []];
      let onBitmap;
      window.createImageBitmap = async (...args) => {
        const bitmap = await decode(...args);
        bitmaps.push(bitmap);
        await onBitmap?.();
        return bitmap;
      };
      const before = stage.gpu.bytes;
      const useAndRelease = async () => {
        const row = await stage.add('row');
        stage.stream.gpuBytes = 700e3;
        for (const x of [30, 20, 10]) await stage.settle(x);
        const sharp = bitmaps.filter(({ width }) => width === 256).length;
        stage.stream.gpuBytes = 2e6;
        const arrived = new Promise((resolve) => (onBitmap = () => new Promise((go) => resolve(go))));
        stage.frame(0);
        const goOn = await arrived;
        const used = stage.gpu.bytes - before;
        row.value.removeFromParent();
        row.release();
        goOn();
        const things = row.meshes.flatMap(({ geometry, material }) => [
          geometry,
          geometry.index.array,
          material.map,
        ]);
        return { used, sharp, things: things.map((thing) => new WeakRef(thing)) };
      };
      const { used, sharp, things } = await useAndRelease();
      await stage.settle();
      const left = stage.gpu.bytes - before;
      // three remembers the last geometry and material that it drew.
      stage.renderer.dispose();
      await new Promise(requestAnimationFrame);
      await window.gc({ type: 'major', execution: 'async' });
      const alive = things.filter((thing) => thing.deref()).length;
      return {
        used,
        sharp,
        left,
        alive,
        open: bitmaps.filter(({ width }) => width > 0).length,
        errors: stage.errors,
      };
    });
    expect(seen.used).to.be.above(400e3);
    expect(seen).to.deep.include({ sharp: 1, left: 0, alive: 0, open: 0, errors: [] });
  });

  it('holds its budget through random cameras, budgets, faults and releases, and ends sharp and clean', async () => {
    const site = await streamedSite();
    site.server.headers = { 'Cache-Control': 'no-store' };
    const page = await openStage(site);
    const random = seededRandom(21);
    const pick = (list) => list[Math.floor(random() * list.length)];
    const faults = [reset, halfThenReset, damage, status(503)];
    await page.evaluate(() => void (window.held = {}));
    let fullest = 0;
    for (let turn = 0; turn < 80; turn++) {
      const step = {
        toggle: random() < 0.3 && pick(['row', 'row', 'tile', 'skinned', 'morphed', 'instanced', 'avif']),
        view: [pick([0, 0, 10, 15, 20, 30]), pick([0.3, 0.3, 2, 30])],
        gpuBytes: pick([600e3, 800e3, 1.2e6, 2e6]),
        pixelError: pick([0.02, 0.5, 2]),
        waitFor: pick(['swap', 'all', 'all', 'nothing']),
        losesContext: random() < 0.04,
      };
      site.server.intercept = random() < 0.25 ? onPieces(pick(faults)) : undefined;
      const peak = await page.evaluate(takeStep, step);
      expect(peak, `turn ${turn}: ${JSON.stringify(step)}`).to.be.at.most(step.gpuBytes);
      fullest = Math.max(fullest, peak / step.gpuBytes);
    }
    site.server.intercept = undefined;
    const end = await page.evaluate(async () => {
      Object.assign(stage.stream, { gpuBytes: 1e8, pixelError: 0.01 });
      const models = [...Object.values(window.held), await stage.add('tile')];
      await stage.settle(0, 1);
      const states = models.map(({ mesh }) => stage.stateOf(mesh.material.map));
      stage.scene.clear();
      for (const model of models) model.release();
      await stage.settle();
      return { states: [...new Set(states)], bytes: stage.gpu.bytes, errors: stage.errors };
    });
    expect(fullest).to.be.above(0.85);
    expect(end.errors).to.not.be.empty;
    expect(end.errors.filter((text) => !/^(NETWORK|BAD_FILE) /.test(text))).to.deep.equal([]);
    expect(end.states).to.deep.equal(['full']);
    // In a restored context, three makes nine texels of its own.
    expect(end.bytes).to.equal(36);
  });
});

/** One turn of the random test, in the page. Gives the most that was on the GPU, from its first frame on. */
async function takeStep({ toggle, view, gpuBytes, pixelError, waitFor, losesContext }) {
  const { held } = window;
  const { renderer, gpu, scene, camera } = stage;
  const expected = (error) => {
    if (error.code !== 'NETWORK' && error.code !== 'BAD_FILE') throw error;
  };
  if (held[toggle]) {
    held[toggle].value.removeFromParent();
    held[toggle].release();
    delete held[toggle];
  } else if (toggle) await stage.add(toggle).then((model) => (held[toggle] = model), expected);
  if (losesContext) await stage.loseContext();
  Object.assign(stage.stream, { gpuBytes, pixelError });
  lib.update(renderer, scene, camera);
  gpu.peak = gpu.bytes;
  const drawing = lib.on('detail', () => renderer.render(scene, camera));
  stage.frame(...view);
  const settled = lib.settled().catch(expected);
  if (waitFor !== 'nothing') await Promise.race([settled, ...(waitFor === 'swap' ? [stage.nextSwap()] : [])]);
  drawing.off();
  return gpu.peak;
}
