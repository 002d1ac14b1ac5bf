import { expect } from 'chai';
import { Emitter } from '../../lib/base/emitter.js';
import { scriptsOf } from '../../lib/scripts/index.js';
import { redefine } from '../../lib/scripts/redefine.js';
import { running, stage, starting } from './stage.js';

describe('redefining a script', () => {
  let runner, take, logging, place, tick;
  beforeEach(() => ({ runner, take, logging, place, tick } = stage()));
  const swap = () => {};

  it('calls swap with the old instance, and keeps the place and the attributes that still fit', () => {
    const Old = Object.assign(logging('A'), {
      attributes: { speed: 'number', mode: 'number', gone: 'number' },
    });
    let handed;
    const New = Object.assign(logging('A', { swap: (old) => (handed = old) }), {
      attributes: { added: { default: 1 }, mode: { default: 'walk' }, speed: 'number' },
    });
    const scripts = scriptsOf(place([Old, 'B']));
    const old = Object.assign(scripts.get(Old), { speed: 5, mode: 2 });
    tick();
    const { speed, mode, added } = scripts.create(New);
    expect(tick()).to.equal(`A.swap ${running('AB')}`);
    expect(handed).to.equal(old);
    expect([speed, mode, added]).to.eql([5, 'walk', 1]);
  });

  it('removes what the old instance listened to', () => {
    const target = new Emitter();
    const scripts = scriptsOf(place(['A']));
    tick();
    scripts.get('A').listen(target, 'ping', () => {});
    scripts.create(logging('A', { swap }));
    expect(target.hasEvent('ping')).to.equal(false);
  });

  it('destroys the old instance and starts afresh when the new class has no swap', () => {
    const scripts = scriptsOf(place(['A', 'B']));
    tick();
    scripts.create(logging('A'));
    expect(tick()).to.equal(`A.disable A.state:false A.destroy ${starting('A')} ${running('AB')}`);
  });

  it('reaches every instance, and calls no swap for one that never started', () => {
    const [Old, New] = [logging('A'), logging('A', { swap })];
    const objects = [place([Old]), place([Old], null), place(['A'], null)];
    tick();
    redefine(Old, New);
    expect(take()).to.equal('A.swap A.destroy');
    expect(objects.map((object) => scriptsOf(object).get('A') instanceof New)).to.eql([true, true, false]);
  });

  it('revives a script that had thrown, but not one that was switched off', () => {
    const Old = logging('A', { update: () => expect.fail() });
    const all = [place([Old]), place([Old])].map(scriptsOf);
    all[1].get('A').enabled = false;
    runner.on('error', () => {});
    tick();
    redefine(Old, logging('A', { swap }));
    expect(all.map((scripts) => scripts.get('A').enabled)).to.eql([true, false]);
  });

  it('keeps the old instance running if the new one cannot be made', () => {
    const Old = logging('A');
    const sources = [];
    place([Old]);
    tick();
    runner.on('error', (_, source) => void sources.push(source));
    redefine(Old, Object.assign(logging('A'), { attributes: { speed: 'nonsense' } }));
    expect([sources, tick()]).to.eql([['swap'], running('A')]);
  });
});
