import { expect } from 'chai';
import { readDescription } from '../../lib/formats/stored/decoders.ts';

const SOUND = { nodes: [{ type: 'Group' }], geometries: [['part', 0]], materials: [], clips: ['table'] };

const read = (changes) => readDescription(Buffer.from(JSON.stringify({ ...SOUND, ...changes })));

describe("A baked scene's description", () => {
  it('is damaged unless its clips are a list, and its geometries have numbers', () => {
    expect(read()).to.deep.equal(SOUND);
    for (const changes of [{ clips: 'table' }, { geometries: [['part', 'length']] }])
      expect(() => read(changes)).to.throw('does not decode');
  });
});
