import { expect } from 'chai';
import { Object3D, Texture } from 'three';
import { BundleError } from '../../lib/base/error.js';
import { attachScripts, buildScript } from '../../lib/kinds/script/script.js';
import { Script, scriptsOf } from '../../lib/scripts/index.js';
import { running, stage, starting } from './stage.js';

/** A file whose references lead to `values`, or else to a texture that is named for the file and the reference. */
function scopeOf(label, { exported, values = {} } = {}) {
  const loadAny = async (ref) =>
    (await values[ref]) ?? Object.assign(new Texture(), { name: `${label} ${ref}` });
  return {
    label,
    loadAny,
    load: (_, ref) => loadAny(ref),
    run: async () => exported,
    warn: () => {},
  };
}

const failureOf = (promise) =>
  promise.then(
    () => expect.fail('It should have failed.'),
    (error) => error,
  );

describe('script!', () => {
  const build = (label, exported) => buildScript(scopeOf(label, { exported }));
  const create = (type) => scriptsOf(new Object3D()).create(type);

  it('refuses a module that exports no subclass of Script', async () => {
    for (const exported of [undefined, {}, class {}, Script]) {
      expect(await failureOf(build('a.js', exported)))
        .to.be.instanceOf(BundleError)
        .and.include({ code: 'BAD_FILE' });
    }
  });

  it('takes a default export, and names an unnamed class after its file', async () => {
    const type = await build('a.bundle/script/spin.js', { default: (() => class extends Script {})() });
    expect(type.name).to.equal('spin');
  });

  it('loads a default resource relative to the file that declares it', async () => {
    class Base extends Script {
      static attributes = { map: { type: 'resource', default: 'texture!./a.png' } };
    }
    class Derived extends Base {
      static attributes = { maps: { type: 'texture[]', default: ['texture!./b.png'] } };
    }
    await build('base.js', Base);
    const { map, maps } = create(await build('derived.js', Derived));
    expect([map.name, maps[0].name]).to.eql(['base.js texture!./a.png', 'derived.js texture!./b.png']);
  });
});

describe('the scripts list of a JSON file', () => {
  class Glow extends Script {
    static attributes = { speed: 'number', label: 'string', map: 'texture', frames: 'resource[]' };
  }
  const script = 'script!./glow.js';
  const attach = (json, object = new Object3D()) =>
    attachScripts(scopeOf('ship.json', { values: { [script]: Glow } }), object, json, 'scripts').then(() =>
      scriptsOf(object).get(Glow),
    );

  it('creates scripts in its own order, whichever loads first', async () => {
    const { logging, place, tick } = stage();
    const values = {
      'script!./a.js': new Promise((resolve) => setTimeout(resolve, 5, logging('A'))),
      'script!./b.js': logging('B'),
      'script!./c.js': logging('C'),
    };
    const list = ['script!./a.js', { script: 'script!./b.js' }, { script: 'script!./c.js', enabled: false }];
    await attachScripts(scopeOf('ship.json', { values }), place([]), list, 'scripts');
    expect(tick()).to.equal(`${starting('AB')} ${running('AB')}`);
  });

  it('loads the references in resource attributes, and in no others', async () => {
    const attributes = {
      label: 'texture!./x.png',
      map: 'texture!./a.png',
      frames: ['texture!./b.png', null],
    };
    const { label, map, frames } = await attach([{ script, attributes }]);
    expect([label, map.name, frames[0].name, frames[1]]).to.eql([
      'texture!./x.png',
      'ship.json texture!./a.png',
      'ship.json texture!./b.png',
      null,
    ]);
  });

  it('adjusts a script that a placed copy already has', async () => {
    const glow = await attach([{ script, attributes: { speed: 1, label: 'kept' } }]);
    await attach([{ script, attributes: { speed: 2 } }], glow.object);
    expect([glow.speed, glow.label]).to.eql([2, 'kept']);
  });

  for (const [json, message] of [
    [{}, 'for "scripts"'],
    [[5], 'for "scripts[0]"'],
    [[{ script, enabled: 'no' }], 'for "scripts[0].enabled"'],
    [[{ script, attributes: [] }], 'for "scripts[0].attributes"'],
    [[{ script, attributes: { speed: 'fast' } }], 'for "scripts[0].attributes.speed"'],
    [[{ script, attributes: { sped: 1 } }], 'Did you mean speed?'],
    [[{ script, attributes: { map: 'sound!./a.mp3' } }], 'for "scripts[0].attributes.map"'],
    [[{ script, attributes: { frames: ['a.png'] } }], 'for "scripts[0].attributes.frames[0]"'],
    [[script, script], 'a second script called Glow in "scripts[1]"'],
  ]) {
    it(`says what is wrong with ${JSON.stringify(json)}`, async () => {
      const error = await failureOf(attach(json));
      expect(error.code).to.equal('BAD_FILE');
      expect(error.message).to.include(message);
    });
  }
});
