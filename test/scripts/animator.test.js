import { expect } from 'chai';
import { AnimationClip, NumberKeyframeTrack, Object3D } from 'three';
import { Animator, ScriptRunner, scriptsOf } from '../../lib/scripts/index.js';

/** A clip that takes x from one value to another in a second. */
const slide = (name, from, to) =>
  new AnimationClip(name, 1, [new NumberKeyframeTrack('.position[x]', [0, 1], [from, to])]);

describe('Animator', () => {
  let object, animator, runner, finished;
  const expectAfter = (dt, x) => {
    runner.update(dt);
    expect(object.position.x).to.be.closeTo(x, 1e-5);
  };

  beforeEach(() => {
    object = new Object3D();
    object.animations = [slide('Walk', 0, 4), slide('Low', 10, 10), slide('High', 20, 20)];
    runner = new ScriptRunner(object);
    animator = scriptsOf(object).create(Animator);
    finished = [];
    animator.on('finished', (name) => void finished.push(name));
  });

  it('loops at its speed, and goes on when the same clip is asked for again', () => {
    animator.play('Walk', { speed: 2 });
    expectAfter(0.25, 2);
    animator.play('Walk');
    expectAfter(0.75, 1);
    expect(finished).to.deep.equal([]);
  });

  it('holds the last pose of a clip that plays once, fires finished once, and can play it again', () => {
    animator.play('Walk', { loop: false });
    expectAfter(1.5, 4);
    expectAfter(1, 4);
    expect(finished).to.deep.equal(['Walk']);
    animator.play('Walk', { loop: false, speed: -1 });
    expectAfter(0.25, 3);
  });

  it('fades, with no jump when one fade interrupts another', () => {
    animator.play('Low');
    animator.play('High', { fade: 1 });
    expectAfter(0.25, 12.5);
    animator.play('Low', { fade: 1 });
    expectAfter(0, 12.5);
    expectAfter(0.5, 11.25);
    expectAfter(0.75, 10);
  });

  it('lets a listener of finished start the next clip', () => {
    animator.on('finished', () => animator.play('High', { fade: 1 }));
    animator.play('Walk', { loop: false });
    expectAfter(1, 4);
    expectAfter(0.5, 12);
  });

  it('refuses a wrong name or fade, and plays on', () => {
    animator.play('Low');
    expect(() => animator.play('Wlak')).to.throw('has no clip called "Wlak". Did you mean Walk?');
    expect(() => animator.play('Somersault')).to.throw('It has Walk, Low, High.');
    expect(() => animator.play('High', { fade: -1 })).to.throw('fade');
    expectAfter(1, 10);
  });

  it("keeps its time when the object's clips are replaced", () => {
    animator.play('Walk');
    expectAfter(0.25, 1);
    object.animations = [slide('Walk', 0, 8)];
    expectAfter(0.25, 4);
  });

  it('gives the object its pose back when it has no clip, or ends', () => {
    for (const stop of [() => (animator.clip = ''), () => scriptsOf(object).destroy(Animator)]) {
      animator.clip = 'Low';
      expectAfter(1, 10);
      stop();
      expectAfter(1, 0);
    }
  });
});
