import { expect } from 'chai';
import * as current from 'three';
import * as oldest from 'three-r160';
import { ScriptRunner, scriptsOf } from '../../lib/scripts/index.js';
import { running, stage, starting } from './stage.js';

for (const three of [current, oldest]) {
  describe(`scripts in a scene graph of three r${three.REVISION}`, () => {
    let scene, runner, take, logging, place, tick;
    beforeEach(() => ({ scene, runner, take, logging, place, tick } = stage(three)));

    it('run only once an ancestor is under the root', () => {
      const inner = place([], null);
      place(['A'], inner);
      const outer = new three.Group().add(inner);
      expect(tick()).to.equal('');
      scene.add(outer);
      expect(tick()).to.equal(`${starting('A')} ${running('A')}`);
    });

    it('run on the root itself, and under a runner that comes later', () => {
      const root = place(['A'], null);
      place(['B'], place([], root));
      new ScriptRunner(root).update(1);
      expect(take()).to.equal(`${starting('AB')} ${running('AB')}`);
    });

    it('stop when an ancestor is cleared away, and resume without a second initialize', () => {
      const group = place([]);
      place(['A'], group);
      tick();
      scene.clear();
      expect(tick()).to.equal('A.disable A.state:false');
      scene.add(group);
      expect(tick()).to.equal(`A.enable A.state:true ${running('A')}`);
    });

    it('notice nothing of a move within the root, and follow their new ancestors', () => {
      const [object, group] = [place(['A']), place([])];
      place(['B']);
      tick();
      group.attach(object);
      expect(tick()).to.equal(running('AB'));
      group.removeFromParent();
      expect(tick()).to.equal(`A.disable A.state:false ${running('B')}`);
    });

    it('get no further call in the tick in which their object is removed', () => {
      place([logging('A', { update: () => object.removeFromParent() })]);
      const object = place(['B']);
      expect(tick()).to.equal(`${starting('AB')} A.update A.postUpdate B.disable B.state:false`);
    });

    it('run in the order of arrival, and in scene order if they arrive together', () => {
      const [d, c, b] = [...'DCB'].map((name) => place([name], null));
      place(['A']);
      scene.add(b.add(new three.Group().add(c), d));
      place(['E'], scene.children[0]);
      expect(tick()).to.equal(`${starting('ABCDE')} ${running('ABCDE')}`);
    });

    it('belong to the nearest runner, and to the next when that is disposed of', () => {
      const group = place([]);
      place(['A'], group);
      const inner = new ScriptRunner(group);
      place(['B']);
      expect(tick()).to.equal(`${starting('B')} ${running('B')}`);
      inner.update(1);
      expect(take()).to.equal(`${starting('A')} ${running('A')}`);
      inner.dispose();
      inner.update(1);
      expect(tick()).to.equal(running('BA'));
    });

    it('stop when their only runner is disposed of', () => {
      const object = place(['A']);
      tick();
      runner.dispose();
      expect(take()).to.equal('A.disable A.state:false');
      expect(tick()).to.equal('');
      expect(scriptsOf(object).has('A')).to.equal(true);
    });

    it('are found without a look at the scene in any tick', () => {
      const object = place(['A']);
      Object.defineProperty(scene, 'children', { get: () => expect.fail('The scene was searched.') });
      scriptsOf(object).create(logging('B'));
      expect(tick()).to.equal(`${starting('AB')} ${running('AB')}`);
    });
  });
}
