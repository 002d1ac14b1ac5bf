import { expect } from 'chai';
import * as api from '../../lib/scripts/index.js';
import { running, stage, starting } from './stage.js';

const { Script, scriptsOf } = api;

describe('the life of a script', () => {
  let runner, log, take, logging, place, tick;
  beforeEach(() => ({ runner, log, take, logging, place, tick } = stage()));

  it('is reached through five exports', () => {
    expect(Object.keys(api)).to.have.members(['Animator', 'STOP', 'Script', 'ScriptRunner', 'scriptsOf']);
  });

  it('finishes each phase for all scripts before the next begins', () => {
    place(['A', 'B']);
    place(['C']);
    expect(take()).to.equal('');
    expect(tick()).to.equal(`${starting('ABC')} ${running('ABC')}`);
    expect(tick()).to.equal(running('ABC'));
  });

  it('hands dt to update and postUpdate', () => {
    const steps = [];
    place([logging('A', { update: (dt) => steps.push(dt), postUpdate: (dt) => steps.push(dt) })]);
    runner.update(0.25);
    expect(steps).to.eql([0.25, 0.25]);
  });

  it('starts a script that initialize creates before any postInitialize', () => {
    place([logging('A', { initialize: () => place(['C']) }), 'B']);
    expect(tick()).to.equal(`${starting('ABC')} ${running('ABC')}`);
  });

  it('starts a script that postInitialize creates before any update', () => {
    place([logging('A', { postInitialize: () => place(['C']) }), 'B']);
    expect(tick()).to.equal(`${starting('AB')} ${starting('C')} ${running('ABC')}`);
  });

  it('holds back postInitialize from a script that disables itself in initialize', () => {
    const scripts = scriptsOf(
      place([logging('A', { initialize: () => (scripts.get('A').enabled = false) })]),
    );
    expect(tick()).to.equal('A.initialize A.disable A.state:false');
    scripts.get('A').enabled = true;
    expect(tick()).to.equal(`A.enable A.state:true A.postInitialize ${running('A')}`);
  });

  it('initializes a script that was created disabled only once it is enabled', () => {
    const script = scriptsOf(place([])).create(logging('A'), { enabled: false });
    expect(tick()).to.equal('');
    script.enabled = true;
    expect(tick()).to.equal(`A.enable A.state:true ${starting('A')} ${running('A')}`);
  });

  it("stops all scripts with their component, and keeps each one's own switch", () => {
    const scripts = scriptsOf(place(['A', 'B']));
    tick();
    scripts.enabled = false;
    scripts.get('B').enabled = false;
    expect(tick()).to.equal('A.disable A.state:false B.disable B.state:false');
    scripts.enabled = true;
    expect(tick()).to.equal(`A.enable A.state:true ${running('A')}`);
  });

  it('fires create, move and destroy on the component', () => {
    const scripts = scriptsOf(place([]));
    for (const event of ['create', 'move', 'destroy']) {
      scripts.on(
        event,
        (script, ...places) => void log.push([event, script.constructor.scriptName, ...places].join(':')),
      );
    }
    scripts.create(logging('A'));
    scripts.create(logging('B'));
    scripts.move('B', 0);
    expect(tick()).to.equal(`create:A create:B move:B:0:1 ${starting('BA')} ${running('BA')}`);
    expect([scripts.destroy('B'), scripts.destroy('B')]).to.eql([true, false]);
    expect(tick()).to.equal(`B.disable B.state:false B.destroy destroy:B ${running('A')}`);
  });

  it('finds a script by its class or its name', () => {
    class Spin extends Script {}
    const scripts = scriptsOf(place([]));
    expect([scripts.has(Spin), scripts.get('Spin')]).to.eql([false, undefined]);
    const spin = scripts.create(Spin);
    expect(scripts.get(Spin)).to.equal(spin).and.equal(scripts.get('Spin'));
  });

  it('refuses what it cannot do, and says what to do', () => {
    class Spin extends Script {}
    const scripts = scriptsOf(place([Spin]));
    expect(() => scripts.create(Spin)).to.throw('The script Spin is on this object already');
    expect(() => scripts.create(class {})).to.throw('extends Script');
    expect(() => scripts.move('Spni', 0)).to.throw('Did you mean Spin?');
    expect(() => scripts.move(Spin, 1)).to.throw('0 to 0');
    expect(() => new Spin()).to.throw('scriptsOf(object).create(Type)');
    expect(() => scriptsOf({})).to.throw('takes an Object3D');
  });

  describe('when scripts change during a tick', () => {
    /** Starts A, B and C, and gives the logs of the tick in which B acts and of the next. */
    function whenB(act) {
      let pending;
      const scripts = scriptsOf(place(['A', logging('B', { update: () => pending?.(scripts) }), 'C']));
      tick();
      pending = act;
      const during = tick();
      pending = undefined;
      return [during, tick()];
    }

    it('starts a new one in the next tick', () => {
      expect(whenB((scripts) => scripts.create(logging('D')))).to.eql([
        running('ABC'),
        `${starting('D')} ${running('ABCD')}`,
      ]);
    });

    it('uses a new order from the next tick', () => {
      expect(whenB((scripts) => scripts.move('A', 2))).to.eql([running('ABC'), running('BCA')]);
    });

    it('skips none when an earlier one is destroyed', () => {
      expect(whenB((scripts) => scripts.destroy('A'))).to.eql([
        'A.update B.update A.disable A.state:false A.destroy C.update B.postUpdate C.postUpdate',
        running('BC'),
      ]);
    });

    it('never calls a later one that is destroyed', () => {
      expect(whenB((scripts) => scripts.destroy('C'))).to.eql([
        'A.update B.update C.disable C.state:false C.destroy A.postUpdate B.postUpdate',
        running('AB'),
      ]);
    });

    it('calls once one that is switched off and on again', () => {
      const [during] = whenB((scripts) =>
        [false, true].forEach((enabled) => (scripts.get('C').enabled = enabled)),
      );
      expect(during).to.equal(
        'A.update B.update C.disable C.state:false C.enable C.state:true C.update A.postUpdate B.postUpdate C.postUpdate',
      );
    });
  });

  describe('when a script throws', () => {
    const failure = new Error('broken');
    const fail = () => {
      throw failure;
    };
    const hear = () => runner.on('error', (_, source) => void log.push(`runner.error:${source}`));

    for (const method of ['initialize', 'postInitialize', 'update', 'postUpdate']) {
      it(`in ${method}, it is disabled and reported, and the others go on`, () => {
        const script = scriptsOf(place([logging('A', { [method]: fail }), 'B'])).get('A');
        script.on('error', (error, source) => void log.push(`A.error:${error.message}:${source}`));
        hear();
        expect(tick()).to.include(
          `A.${method} A.disable A.state:false A.error:broken:${method} runner.error:${method} B.${method}`,
        );
        expect(script.enabled).to.equal(false);
        expect(tick()).to.equal(running('B'));
      });
    }

    it('in an async initialize, it is disabled and reported', async () => {
      place([logging('A', { initialize: async () => fail() })]);
      hear();
      tick();
      await Promise.resolve();
      expect(tick()).to.equal('A.disable A.state:false runner.error:initialize');
    });

    it('in a destroy listener, it is destroyed all the same', () => {
      const scripts = scriptsOf(place(['A']));
      scripts.get('A').on('destroy', fail);
      hear();
      scripts.destroy('A');
      expect(tick()).to.equal('A.destroy runner.error:destroy');
    });

    it('by ticking its own runner, no script is called twice', () => {
      place([logging('A', { update: () => runner.update(1) }), 'B']);
      hear();
      expect(tick()).to.equal(
        `${starting('AB')} A.update A.disable A.state:false runner.error:update B.update B.postUpdate`,
      );
    });

    it('and nobody listens, the console is told', () => {
      place([logging('A', { update: fail })]).name = 'turret';
      const { error } = console;
      const printed = [];
      console.error = (...args) => printed.push(args);
      try {
        tick();
      } finally {
        console.error = error;
      }
      expect(printed).to.eql([['The script A on turret threw in update:', failure]]);
    });
  });
});
