import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CORPUS, describeWithCorpus } from './corpus.js';
import { expectSameAsFolder } from './same-as-folder.js';
import { Site } from './site.js';

/** Each names a file that the corpus lacks, which `pack` allows and `build` does not. */
const INCOMPLETE = [
  'collada/earthCylindrical.DAE',
  'obj/cube_mtllib_after_g.obj',
  'obj/folder',
  'obj/mtl_different_folder.obj',
];

/** Adds tests that compare each model in these folders of the corpus with its lossless and its optimised pack, under `more` flags. */
export function compareWithPacks(folders, kinds, more = []) {
  describeWithCorpus('A pack of real files gives what its folder gives', function () {
    this.timeout(600_000);
    for (const flags of [[], ['--optimize']]) {
      it(`${[flags.length > 0 ? 'optimised' : 'lossless', ...more].join(' ')}: ${folders.join(', ')}`, async () => {
        const site = new Site();
        for (const folder of folders) site.copy(join(CORPUS, folder), `bundles/a.bundle/${folder}`);
        if (more.includes('--split'))
          for (const path of INCOMPLETE)
            rmSync(site.path(`bundles/a.bundle/${path}`), { recursive: true, force: true });
        const { output, failures } = await expectSameAsFolder(site, [...flags, ...more], kinds);
        expect(output).to.match(/\d+ models baked/);
        if (flags.length > 0) expect(output).not.to.match(/stored raw: \S+\.(gltf|glb|dae|obj) /i);
        expect(failures.filter((ref) => !/^mesh!.*test(line|points)\.obj$/.test(ref))).to.deep.equal([]);
      });
    }
  });
}
