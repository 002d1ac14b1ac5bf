import { execSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, Site } from '../support/site.js';
import { runTool } from './consumer.js';

describe('The package', () => {
  it('holds only what users need, and publint and arethetypeswrong find nothing in it', async () => {
    const site = new Site();
    // A copy with no scripts, because `prepare` would build again under the other tests.
    for (const path of ['dist', 'plugins', 'tools']) site.copy(join(ROOT, path), `package/${path}`);
    const { default: manifest } = await import('../../package.json', { with: { type: 'json' } });
    site.write({ 'package/package.json': { ...manifest, scripts: {} } });
    const [{ filename, files }] = Object.values(
      JSON.parse(execSync('npm pack --json', { cwd: site.path('package') })),
    );
    const tarball = site.path(`package/${filename}`);

    const wanted =
      /^(package\.json|dist\/(amd|cli|viewer|esm(?!\/types\/(tools|plugins\/[^/]+$)))\/|plugins\/(types|commonjs)\/|tools\/schemas\/)/;
    expect(files.map(({ path }) => path).filter((path) => !wanted.test(path))).to.deep.equal([]);
    expect(readdirSync(join(ROOT, 'dist/amd'))).to.include.members([
      'main.js',
      'three.js',
      'scripts.js',
      'mesh.js',
      'decoders',
    ]);
    for (const tool of [
      ['publint/src/cli.js', 'run', tarball, '--strict'],
      ['@arethetypeswrong/cli/dist/index.js', tarball, '--no-definitely-typed'],
    ]) {
      const { code, output } = await runTool(site.root, ...tool);
      expect(code, output).to.equal(0);
    }
  });
});
