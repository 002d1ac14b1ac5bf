import { expect } from 'chai';
import { suggestName } from '../../lib/names/nearest.js';

const CLIPS = ['Attack', 'Idle', 'Jump_Full_Long', 'Jump_Full_Short', 'Sit_Floor_Idle'];

describe('A suggestion for a clip or node', () => {
  it('is the nearest name, or else those that start alike, or else all', () => {
    expect(['Idel', 'jump', 'Sit_Flor', 'Swim'].map((name) => suggestName(name, CLIPS))).to.deep.equal([
      ' Did you mean Idle?',
      ' Did you mean Jump_Full_Long or Jump_Full_Short?',
      ' Did you mean Sit_Floor_Idle?',
      ` It has ${CLIPS.join(', ')}.`,
    ]);
  });
});
