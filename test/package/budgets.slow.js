import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync } from 'node:zlib';
import { expect } from 'chai';
import { Bench } from '../bench/harness/bench.js';
import { BUDGETS } from '../bench/report/targets.js';
import { MODELS, measureViteApps } from '../bench/suites/vite-apps.js';
import { afterTest } from '../support/cleanup.js';
import { describeWithCorpus } from '../support/corpus.js';
import { puppet } from '../support/puppet.js';
import { gltfSquare } from '../support/samples.js';
import { ROOT, Site } from '../support/site.js';

const generated = (gltf) => () => new Map([['a.gltf', Buffer.from(JSON.stringify(gltf))]]);

async function expectWithinBudget(models) {
  const bench = new Bench();
  const work = new Site().root;
  afterTest(() => bench.close());
  await bench.start(work, 'amd');
  for (const { title, ours, peer } of Object.values(await measureViteApps(bench, work, models)))
    expect(ours / peer, `${title}: ${ours} bytes against ${peer}`).to.be.at.most(BUDGETS.viteRatio);
}

describe('The code that a page downloads', function () {
  this.timeout(300_000);

  it(`is at most ${BUDGETS.coreKb} kB with brotli for the core`, () => {
    const folder = join(ROOT, 'dist/amd');
    const files = readdirSync(folder, { recursive: true }).filter((path) =>
      /^(main|chunks.core-.*)\.js$/.test(path),
    );
    expect(files).to.have.length(2);
    const sizes = files.map((path) => brotliCompressSync(readFileSync(join(folder, path))).length);
    expect(sizes[0] + sizes[1]).to.be.at.most(BUDGETS.coreKb * 1000);
  });

  it(`is at most ${BUDGETS.viteRatio} times a GLTFLoader app's for a Vite app`, () =>
    expectWithinBudget({
      square: { title: 'A square', files: generated(gltfSquare()) },
      puppet: { title: 'A puppet, walking', files: generated(puppet()), plays: true },
    }));

  describeWithCorpus('with real models', () => {
    it('keeps to the same ratio', () => expectWithinBudget(MODELS));
  });
});
