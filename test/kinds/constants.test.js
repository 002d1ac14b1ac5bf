import { expect } from 'chai';
import * as three from 'three';
import { CONSTANTS } from '../../lib/kinds/fields/constants.js';

describe('The constants that JSON files may name', () => {
  it("are three's, all of them, with three's values", () => {
    for (const { affix, values } of CONSTANTS) {
      const isOwn = (name) => (name.endsWith(affix) || /^GLSL\d/.test(name)) && name.includes(affix);
      const real = Object.entries(three).filter(
        ([name, value]) => isOwn(name) && typeof value !== 'function' && !/MipMap|ToneMapping/.test(name),
      );
      expect(values, affix).to.deep.equal(Object.fromEntries(real));
    }
  });
});
