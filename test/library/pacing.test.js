import { expect } from 'chai';
import { afterPacedWork, inSlices } from '../../lib/base/pacing.ts';

describe('Work that waits for paced work', () => {
  it('starts only when the last slice of that is done', async () => {
    let left = 20;
    function* work() {
      for (; left > 0; left--) {
        for (const start = performance.now(); performance.now() - start < 3;);
        yield;
      }
    }
    const working = inSlices(work());
    await afterPacedWork();
    expect(left).to.equal(0);
    await working;
  });
});
