import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { Texture, Vector3 } from 'three';
import { SCRIPTS, disposeObject } from '../../lib/scripts/attachments.js';
import { scriptsOf } from '../../lib/scripts/index.js';
import { running, stage, starting } from './stage.js';

describe('the scripts of a copy', () => {
  let runner, take, logging, place, tick;
  beforeEach(() => ({ runner, take, logging, place, tick } = stage()));

  it('are new, with the order, switches and current values of the original', () => {
    const A = Object.assign(logging('A'), { attributes: { path: 'vec3[]', map: 'texture' } });
    const template = place([A, 'B', 'C'], null);
    const original = Object.assign(scriptsOf(template).get(A), { path: [[1, 2, 3]], map: new Texture() });
    scriptsOf(template).move('B', 0);
    scriptsOf(template).get('C').enabled = false;
    take();
    const copy = place([]);
    template[SCRIPTS].copyTo(copy);
    expect(tick()).to.equal(`${starting('BA')} ${running('BA')}`);
    const { path, map, object } = scriptsOf(copy).get(A);
    expect(path[0])
      .to.eql(new Vector3(1, 2, 3))
      .and.not.equal(original.path[0]);
    expect(map).to.equal(original.map);
    expect(object).to.equal(copy);
  });

  it('are destroyed once, however often the object is disposed of', () => {
    const object = place(['A', 'B']);
    tick();
    disposeObject(object);
    disposeObject(object);
    expect(tick()).to.equal('A.disable A.state:false A.destroy B.disable B.state:false B.destroy');
  });

  it('do not show among the properties of the object', () => {
    expect({ ...place(['A']) }).not.to.have.property(SCRIPTS);
  });

  it('keep neither a dropped template nor a removed object alive', async () => {
    const target = new EventTarget();
    const Listener = logging('A', {
      initialize() {
        this.listen(target, 'ping', () => {});
      },
    });
    const dropped = [new WeakRef(place([Listener], null)), new WeakRef(place([Listener]))];
    tick();
    runner.root.clear();
    tick();
    await setImmediate();
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    expect(dropped.map((reference) => reference.deref()?.type)).to.eql([undefined, undefined]);
  });
});
