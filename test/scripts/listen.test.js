import { EventEmitter } from 'node:events';
import { expect } from 'chai';
import { EventDispatcher } from 'three';
import { Emitter } from '../../lib/base/emitter.js';
import { STOP, scriptsOf } from '../../lib/scripts/index.js';
import { stage } from './stage.js';

const TARGETS = {
  'our emitter': [Emitter, (target) => target.fire('ping')],
  "three's EventDispatcher": [EventDispatcher, (target) => target.dispatchEvent({ type: 'ping' })],
  'a DOM target': [EventTarget, (target) => target.dispatchEvent(new Event('ping'))],
  "Node's emitter": [EventEmitter, (target) => target.emit('ping')],
};

describe('listen', () => {
  let runner, place, tick, object, script;
  beforeEach(() => {
    ({ runner, place, tick } = stage());
    object = place(['A']);
    script = scriptsOf(object).get('A');
  });

  for (const [name, [Target, send]] of Object.entries(TARGETS)) {
    it(`hears ${name} only while the script runs`, () => {
      const target = new Target();
      const heard = [];
      let moment;
      const ping = (now) => ((moment = now), send(target));
      script.listen(target, 'ping', function () {
        heard.push(this === script && moment);
      });
      ping('not started');
      tick();
      ping('running');
      script.enabled = false;
      ping('disabled');
      script.enabled = true;
      ping('enabled');
      object.removeFromParent();
      ping('removed');
      runner.root.add(object);
      ping('back');
      scriptsOf(object).destroy('A');
      ping('destroyed');
      expect(heard).to.eql(['running', 'enabled', 'back']);
    });
  }

  it('leaves nothing on the target of a script that is paused or destroyed', () => {
    const target = new Emitter();
    tick();
    script.listen(target, 'ping', () => {});
    const steps = [
      () => {},
      () => (script.enabled = false),
      () => (script.enabled = true),
      () => scriptsOf(object).destroy('A'),
    ];
    expect(steps.map((step) => (step(), target.hasEvent('ping')))).to.eql([true, false, true, false]);
  });

  it('passes on priority and STOP, and does not bring back what has ended', () => {
    const target = new Emitter();
    const heard = [];
    tick();
    target.on('ping', () => void heard.push('app'));
    script.listen(target, 'ping', () => (heard.push('once'), STOP), { priority: 1, once: true });
    script.listen(target, 'ping', () => heard.push('off'), { priority: 2 }).off();
    target.fire('ping');
    script.enabled = false;
    script.enabled = true;
    target.fire('ping');
    expect(heard).to.eql(['once', 'app']);
  });

  it('disables a script whose listener throws, and the other listeners go on', () => {
    const target = new Emitter();
    const heard = [];
    tick();
    script.on('error', (_, source) => void heard.push(source));
    script.listen(target, 'ping', () => expect.fail());
    target.on('ping', () => void heard.push('app'));
    target.fire('ping');
    expect([heard, script.enabled]).to.eql([['ping', 'app'], false]);
  });
});
