import { expect } from 'chai';
import { Emitter, STOP } from '../lib/base/emitter.js';

describe('the emitter', () => {
  let emitter, heard;
  const note = (name) => () => void heard.push(name);
  beforeEach(() => ([emitter, heard] = [new Emitter(), []]));

  it('hands each listener the arguments, with the emitter as this', () => {
    emitter.on('hit', function (...args) {
      heard.push(this === emitter, ...args);
    });
    emitter.fire('hit', 1, 'two');
    expect(heard).to.eql([true, 1, 'two']);
  });

  it('calls higher priorities first, and equal ones in the order in which they were added', () => {
    emitter.on('hit', note('low'), { priority: -1 });
    emitter.on('hit', note('first'));
    emitter.once('hit', note('high'), { priority: 5 });
    emitter.on('hit', note('second'));
    emitter.fire('hit');
    expect(heard).to.eql(['high', 'first', 'second', 'low']);
  });

  it('stops at a listener that returns STOP, and keeps the later ones for the next time', () => {
    emitter.once('hit', () => STOP);
    emitter.once('hit', note('later'));
    emitter.fire('hit');
    expect(heard).to.eql([]);
    emitter.fire('hit');
    expect(heard).to.eql(['later']);
  });

  it('calls a once listener once, even if it fires its own event', () => {
    emitter.once('hit', () => (heard.push('once'), emitter.fire('hit')));
    emitter.fire('hit');
    expect(heard).to.eql(['once']);
    expect(emitter.hasEvent('hit')).to.equal(false);
  });

  it('removes by a handle only that subscription of a listener', () => {
    const listener = note('twice');
    const handle = emitter.on('hit', listener);
    emitter.on('hit', listener);
    handle.off();
    handle.off();
    emitter.fire('hit');
    expect(heard).to.eql(['twice']);
  });

  it('removes one listener, one event, or everything', () => {
    const listener = note('gone');
    emitter.on('a', listener);
    for (const event of 'abc') emitter.on(event, note(event));
    const fireAll = () => [...'abc'].forEach((event) => emitter.fire(event));
    emitter.off('a', listener);
    fireAll();
    emitter.off('b');
    fireAll();
    emitter.off();
    fireAll();
    expect(heard.join('')).to.equal('abcac');
  });

  it('does not call a listener that is added or removed while the event fires', () => {
    emitter.once('hit', () => (second.off(), emitter.on('hit', note('added'))));
    const second = emitter.on('hit', note('removed'));
    emitter.on('hit', note('kept'));
    emitter.fire('hit');
    expect(heard).to.eql(['kept']);
  });

  it('leaves ordinary names to its subclasses', () => {
    class Feed extends Emitter {
      subscriptions = [];
      subscribe() {}
      unsubscribe() {}
    }
    const feed = new Feed();
    feed.once('hit', note('hit'));
    feed.fire('hit');
    feed.fire('hit');
    expect(heard).to.eql(['hit']);
  });
});
