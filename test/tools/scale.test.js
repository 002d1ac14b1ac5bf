import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { SHEET_WRITERS, denseSheet } from '../support/dense-mesh.js';
import { CLI, Site } from '../support/site.js';

/** An eighth of a million triangles, in less than an eighth of 512 MB. The tools' own code takes about 20. */
const SIDE = 250;
const HEAP_MB = 48;

describe('packing a dense mesh', function () {
  this.timeout(60_000);

  for (const [extension, write] of Object.entries(SHEET_WRITERS)) {
    it(`takes under 384 bytes of heap for each triangle of a .${extension} file`, async () => {
      const { root } = new Site({ [`a.bundle/mesh/sheet.${extension}`]: write(denseSheet(SIDE)) });
      const { stdout } = await promisify(execFile)(
        process.execPath,
        [`--max-old-space-size=${HEAP_MB}`, CLI, 'pack', 'a.bundle', '--quantize'],
        { cwd: root, env: { ...process.env, THREE_BUNDLES_CACHE: join(root, 'cache') } },
      );
      expect(stdout).to.include('1 model baked');
    });
  }
});
