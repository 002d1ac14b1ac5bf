import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { defineKernel } from '../../lib/formats/kernel/kernel.js';
import { WASM } from '../../lib/formats/mesh/kernel/wasm.js';
import { instantiate } from '../../lib/formats/mesh/script.js';
import { KERNELS, compileKernel } from '../../tools/dev/kernels.js';

describe('a kernel', () => {
  for (const folder of KERNELS) {
    it(`in ${folder} has the WebAssembly of its source`, async () => {
      const written = readFileSync(new URL(`../../${folder}/wasm.ts`, import.meta.url), 'utf8');
      expect(written === (await compileKernel(folder)), 'run node tools/dev/kernels.js').to.equal(true);
    });
  }

  it('runs as JavaScript only where its WebAssembly does not compile', async () => {
    const script = instantiate();
    const instanceOf = (wasm) => defineKernel(wasm, async () => script)((instance) => instance);
    expect(await instanceOf(WASM)).not.to.equal(script);
    expect(await instanceOf('AAAA')).to.equal(script);
  });

  it('goes on after a job fails, and keeps its memory unless that has grown large', async () => {
    const kernel = defineKernel(WASM);
    await kernel(({ reserve }) => reserve(2 ** 20) && Promise.reject(new Error())).catch(() => {});
    expect(await kernel(({ reserve }) => reserve(0).byteLength)).to.equal(2 ** 20);
    await kernel(({ reserve }) => reserve(2 ** 26));
    expect(await kernel(({ reserve }) => reserve(0).byteLength)).to.equal(0);
  });
});
