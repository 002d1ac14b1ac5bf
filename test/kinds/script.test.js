import { expect } from 'chai';
import { SHIP } from '../support/ship.js';
import { FORMS, Site } from '../support/site.js';

const SPINNING = {
  ...SHIP,
  'mesh/ship.json': {
    ...SHIP['mesh/ship.json'],
    scripts: [{ script: 'script!./spin.js', attributes: { speed: 2, skin: 'texture!./hull.png' } }],
  },
  'object/level.json': { children: ['mesh!./ship.json', 'mesh!./ship.json'] },
  'script/spin.js': `define(['three-bundles/scripts'], ({ Script }) => class Spin extends Script {
    static attributes = { speed: { type: 'number', default: 1 }, skin: { type: 'resource' } };
    initialize() { log.push('skin ' + this.skin.isTexture); this.on('destroy', () => log.push('destroy')); }
    update(dt) { this.object.rotation.y += this.speed * dt; }
  });`,
};

describe('script!', () => {
  for (const form of FORMS) {
    it(`each copy of a mesh runs scripts of its own until it is unloaded, ${form.title}`, async () => {
      const page = await (await new Site().bundle('a.bundle', SPINNING, form)).open(form.options);
      const result = await page.evaluate(async () => {
        window.log = [];
        const { ScriptRunner, scriptsOf } = await probe.require('three-bundles/scripts');
        const [level, copy] = [
          await lib.load('object!a.bundle/level.json'),
          await lib.instantiate('mesh!a.bundle/ship.json'),
        ];
        const runner = new ScriptRunner(new THREE.Scene().add(level, copy));
        scriptsOf(copy).get('Spin').speed = 4;
        runner.update(0.25);
        lib.unload('object!a.bundle/level.json');
        lib.unload('mesh!a.bundle/ship.json');
        runner.update(0.25);
        return { turns: [...level.children, copy].map(({ rotation }) => rotation.y), log: window.log };
      });
      expect(result).to.deep.equal({
        turns: [0.5, 0.5, 1],
        log: [...Array(3).fill('skin true'), ...Array(3).fill('destroy')],
      });
    });
  }

  it('an app that uses no script and no chunk downloads the code of neither', async () => {
    const site = await new Site().bundle('a.bundle', {
      ...SHIP,
      'main.js': "define(['mesh!./ship.json'], (ship) => ({ ship }));",
    });
    await (await site.open()).evaluate(() => lib.load('bundle!a.bundle').then(() => {}));
    expect(
      site.server
        .requested('/dist/amd/')
        .filter((path) => /^(scripts\.js|chunks\/(script|chunks)-)/.test(path)),
    ).to.deep.equal([]);
  });
});
